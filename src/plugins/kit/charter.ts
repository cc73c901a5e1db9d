import type { Command } from "commander";
import { groupBy } from "../../core/collections.js";
import { usageError } from "../../core/errors.js";
import type { CharterKind } from "../../gitstore/format/charter.js";
import { readCharter, rewriteCharter, type Version } from "../../session/charter.js";
import { otherSessions } from "./elsewhere.js";
import { bareCommand, refuseSubcommand, withExamples, withText } from "./options.js";
import { type Context, definePlugin, type Plugin, type TextOptions } from "./plugin.js";
import { dim, indent, signature } from "./style.js";

interface ShowOptions {
  history?: boolean;
  allActors?: boolean;
}

/** `gotta want` and `gotta goal`: one text for each actor, rewritten as a whole. */
export function charterPlugin(kind: CharterKind, example: string): Plugin {
  const withViews = (command: Command): Command =>
    command
      .option("--history", "show every version, oldest first")
      .option("--all-actors", `show every actor's ${kind}`);

  return definePlugin({
    register(command, context) {
      withExamples(
        command,
        `gotta ${kind} ${example}`,
        `gotta ${kind} --from-file charter.md`,
        `gotta ${kind} --history`,
        `gotta ${kind} show --all-actors`,
        `gotta ${kind} rewrite --actor claude ${example}`,
      );
      withViews(command.command("show"))
        .description(`Show your ${kind}, or everyone's if you have none`)
        .action((options: ShowOptions) => show(kind, context, options));

      withText(command.command("rewrite [text...]"))
        .description(`Replace the ${kind}, keeping the old one in its history; bare text does the same`)
        .action(async (words: string[], options: TextOptions) =>
          rewrite(kind, context, await context.text(words, options)),
        );

      withText(withViews(bareCommand(command))).action(async (words: string[], options: ShowOptions & TextOptions) => {
        refuseSubcommand(command, words);
        const reading = options.history || options.allActors;
        if (reading && (words.length > 0 || options.stdin || options.fromFile)) {
          throw usageError(`--history and --all-actors are for showing the ${kind}, and text is for rewriting it`);
        }
        const text = reading ? undefined : await context.optionalText(words, options);
        await (text === undefined ? show(kind, context, options) : rewrite(kind, context, text));
      });
    },
  });
}

async function rewrite(kind: CharterKind, context: Context, text: string): Promise<void> {
  const session = await context.session();
  const version = await rewriteCharter(session, kind, text);
  const { length } = version.replaces;
  const settled = length > 1 ? `, in place of ${length} concurrent versions` : "";
  context.print(
    { session: session.id, ...version },
    () => `${length > 0 ? "Rewrote" : "Set"} the ${kind} of ${session.id}/${version.actor}${settled}.`,
  );
}

async function show(kind: CharterKind, context: Context, { history, allActors = false }: ShowOptions): Promise<void> {
  const session = await context.session();
  const all = await readCharter(session, kind, allActors);
  const current = all.filter((version) => version.current);
  const contested = [...groupBy(current, ({ actor }) => actor)].filter(([, versions]) => versions.length > 1);
  const own = current.length === 1 && current[0]?.actor === session.who.actor;
  const data = {
    session: session.id,
    text: own ? (current[0]?.text ?? null) : null,
    concurrent: contested.length > 0,
    versions: history ? all : current,
  };

  const elsewhere = all.length === 0 ? await otherSessions(session) : "";
  context.print(data, ({ versions, text }) => {
    if (versions.length === 0)
      return `No ${kind} in session ${session.id} yet. Set one: gotta ${kind} <text>${elsewhere}`;
    if (text !== null && !history && !allActors) return text;
    const label = (version: Version): string => (history && version.current ? dim("  current") : "");
    const notices = contested.map(([actor, { length }]) => {
      const flag = actor === session.who.author ? "" : ` --actor ${actor}`;
      return `${actor}'s ${kind} has ${length} concurrent versions, and all are kept. To settle it: gotta ${kind}${flag} <text>`;
    });
    return [
      ...versions.map((version) => `${signature(version)}${label(version)}\n${indent(version.text)}`),
      ...notices,
    ].join("\n\n");
  });
}
