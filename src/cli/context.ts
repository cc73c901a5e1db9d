import type { Command } from "commander";
import { loadSettings } from "../config/settings.js";
import type { Env } from "../core/environment.js";
import { shellCommand } from "../core/shell.js";
import { formatBytes } from "../core/sizes.js";
import { fullRedactor, NO_REDACTION } from "../evidence/redaction.js";
import type { Called, CommonOptions, Context, Packages } from "../plugins/kit/plugin.js";
import { isDirectory, Workspace } from "../session/workspace.js";
import { Input } from "./input.js";
import type { Printer } from "./output.js";
import type { Entry } from "./registry.js";
import type { Streams } from "./streams.js";
import { VERSION } from "./version.js";

export interface Invocation {
  argv: readonly string[];
  cwd: string;
  env: Env;
  streams: Streams;
  plugins: readonly Entry[];
  /** Filled in for a command that another one calls. */
  witness?: { called: Called; errors: unknown[] };
  /** What that caller gives it in place of the usual. */
  overrides?: Partial<Context>;
}

/** What the CLI around a command provides. */
export interface Shell extends Pick<Context, "fail" | "setExitCode"> {
  options: CommonOptions;
  printer: Printer;
  formats: Map<Command, string[]>;
  /** Runs when the command has ended, however it did. */
  cleanUps: (() => Promise<void>)[];
}

export function createContext(invocation: Invocation, shell: Shell): Context {
  const { argv, cwd, env, streams, plugins } = invocation;
  const { options, printer, fail, setExitCode } = shell;
  const { print, printPage, printRaw, receipt, progress, tell, warn } = printer;
  const environment = { cwd, env, now: Date.now, warn };
  const input = new Input(streams, cwd, warn);
  const settings = once(() => loadSettings(env, warn));
  const redactor = once(() => (settings().redaction.enabled ? fullRedactor(settings(), env) : NO_REDACTION));

  let redactions = 0;
  const scrub = <T>(value: T): T => {
    const redacted = redactor().json(value);
    redactions += redacted.kinds.length;
    if (redacted.kinds.length > 0) receipt({ redactions });
    return redacted.value;
  };

  const workspace = once(() => {
    const { maxObjectBytes, signCommits } = settings();
    const opened = new Workspace(environment, { maxObjectBytes, signCommits, now: environment.now, warn }, scrub);
    shell.cleanUps.push(() => opened.close());
    return opened;
  });

  const http = once(async () => {
    const { createHttpClient } = await import("../net/http.js");
    const client = createHttpClient({
      ...settings().http,
      env,
      maxBytes: settings().maxObjectBytes,
      userAgent: `gotta/${VERSION}`,
      onProgress: (received, total) =>
        progress(`downloading: ${formatBytes(received)}${total ? ` of ${formatBytes(total)}` : ""}`),
      onRetry: progress,
    });
    shell.cleanUps.push(() => client.close());
    return client;
  });

  const providers = new Map(plugins.flatMap(({ name, provider }) => (provider ? [[name, provider] as const] : [])));
  const loaded = once(async (): Promise<Packages> => {
    if (settings().plugins.length === 0) return { commands: [], surfaces: [], problems: [] };
    const names = plugins.map(({ name }) => name);
    const packages = await (await import("../plugins/packages/index.js")).loadPackages(context, names);
    for (const { name, provider } of packages.commands) if (provider) providers.set(name, async () => provider);
    return packages;
  });

  const context: Context = {
    ...environment,
    ...{ options, print, printPage, printRaw, receipt, progress, tell, fail, setExitCode },
    ...invocation.overrides,
    ...{ settings, redactor, workspace, http, text: input.text, optionalText: input.optionalText },
    terminal: streams,
    providers,
    maxBytes: () => settings().maxObjectBytes,
    session: once(() => workspace().session(options)),
    stdin: () => input.stdin(settings().maxObjectBytes),
    invocation: () => redactor().argv(argv).value,

    call: async (words, how) => (await import("./call.js")).call(invocation, words, how),

    async commandTree(name) {
      const program = (await import("./program.js")).createProgram(plugins, streams);
      const silent = { ...shell, printer: Object.assign(Object.create(printer), { warn() {} }) };
      const words = name ? [name, "--help"] : ["--help"];
      await (await import("./declare.js")).declare(invocation, silent, program, words, name ? 0 : -1);
      return { program, formats: shell.formats };
    },

    command(...words) {
      const elsewhere = options.session !== undefined && isDirectory(options.session) && !words.includes("--session");
      return shellCommand(["gotta", ...words, ...(elsewhere ? ["--session", options.session as string] : [])]);
    },

    async packages(how) {
      const packages = await loaded();
      for (const { plugin, message, hint } of how?.quietly ? [] : packages.problems)
        warn(`the plugin ${plugin} ${message}. ${hint}`);
      return packages;
    },

    async sources() {
      const { sourceOf } = await import("../providers/kit/source.js");
      const sources = plugins.map(async ({ provider, routes, load }) =>
        provider ? sourceOf(await provider()) : routes ? (await load()).default.source : undefined,
      );
      const builtIn = (await Promise.all(sources)).flatMap((source) => source ?? []).reverse();
      const added = (await context.packages()).commands.flatMap(({ provider }) => (provider ? sourceOf(provider) : []));
      // After every built-in service, whose links they must not take, and before the plain web.
      return builtIn.toSpliced(-1, 0, ...added);
    },

    formats(command, ...formats) {
      shell.formats.set(command, formats);
      return command.addHelpText("after", `\n--output is one of: text, json, ${formats.join(", ")}`);
    },

    async confirm(question) {
      if (!streams.stdin.isTTY) return undefined;
      printer.clearProgress();
      return (await import("../plugins/kit/prompt.js")).confirmOn(streams.stderr, question);
    },
  };
  return context;
}

function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}
