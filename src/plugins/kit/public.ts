/**
 * What a package sees of the plugin API. It is permanent, and names no type of Node or of a library, so that it
 * compiles on its own.
 */
import type { Env } from "../../core/environment.js";
import type { ErrorOptions, GottaError } from "../../core/errors.js";
import type { Artifact, Visibility } from "../../evidence/manifest.js";

/** A package's default export. Each key of its tables is a name in lower-case letters, digits and hyphens. */
export interface PluginPackage {
  apiVersion: 1;
  /** `gotta <name>` */
  commands?: Record<string, Plugin>;
  /** `gotta <name>`, and its part in `read`, `search`, `config` and leads. */
  providers?: Record<string, Provider>;
  /** `gotta ask <name>` */
  ask?: Record<string, AskSurface>;
}

export interface Plugin {
  /** One line for the help. */
  summary: string;
  /** Declares the arguments, flags, subcommands and actions of `gotta <name>`. */
  register(command: Command, context: Context): void;
}

/** The part of commander's `Command` that a plugin may use. */
export interface Command {
  description(text: string): Command;
  /** `<required>`, `[optional]` or `<several...>` */
  argument(name: string, description?: string): Command;
  /** `--switch` or `--flag <value>`. `parse` also gets its own last result, for a flag that is repeated. */
  option<T>(flags: string, description: string, parse?: (value: string, previous: T | undefined) => T): Command;
  /** Adds a subcommand, and returns it. */
  command(name: string): Command;
  /** `handler` gets each argument, and then the flags by their names in camel case. */
  // biome-ignore lint/suspicious/noExplicitAny: the declarations above decide the types
  action(handler: (...values: any[]) => void | Promise<void>): Command;
}

export interface Provider {
  /** As people write it, such as "Discourse". */
  title: string;
  /** One line for the help. */
  summary: string;
  /** The ways to name a resource, a link first, for the help and for errors. */
  forms: readonly string[];
  /** The base URL to use while `GOTTA_<NAME>_BASE_URL` is not set. */
  site?: string;
  /** The base URL of a link to any site of this service, for `gotta config <name> <link>`. */
  siteOf?(link: string): string | undefined;
  /** The one locator, `<name>:…`, of a link or a locator of this service. It never uses the network. */
  locate(target: string, context: ProviderContext): string | undefined;
  /** Called only with what `locate` returned. */
  fetch(locator: string, context: ProviderContext): Promise<Resource>;
  /** `text` is plain text. `limit` is Infinity when the user wants every result. */
  search?(text: string, context: ProviderContext, options: { limit: number }): Promise<SearchResults>;
  login?: Login;
  /** Declares more subcommands. */
  register?(command: Command, context: Context & ProviderContext): void;
}

/** A token, from `GOTTA_<NAME>_TOKEN` or `gotta <name> auth`. `request` sends it to the site and nowhere else. */
export interface Login {
  /** One sentence on where to make a token. */
  tokenHelp: string;
  /** Public resources can be read without one. */
  optional?: boolean;
  /** The headers that carry it, if that is not `Authorization: Bearer`. */
  headers?(token: string, context: ProviderContext): Record<string, string>;
  /** Makes one cheap request, and returns who the service says is asking. */
  identify(context: ProviderContext): Promise<string>;
}

export interface AskSurface {
  /** One line for the help. */
  summary: string;
  /** Declares its own flags. */
  register?(command: Pick<Command, "option">): void;
  /** `question` is already redacted. */
  answer(question: string, context: Context, options: Record<string, unknown>): Promise<Resource>;
}

/** Something to store as evidence. */
export type Resource = JsonResource | FileResource;

interface Described {
  title?: string | undefined;
  /** Who could see the source. The default is `unknown`; pushing `restricted` needs a confirmation. */
  visibility?: Visibility | undefined;
  /** Where a person sees it. */
  url?: string | undefined;
  /** ISO. */
  createdAt?: string | undefined;
  updatedAt?: string | undefined;
}

interface JsonResource extends Described {
  /** The service's answers, as they came. */
  data: unknown;
  /** The Markdown below the title. It gets `data` after redaction, and must use nothing else that the service sent. */
  render(data: unknown): string;
  /** What a service or a limit left out, a sentence each. */
  incomplete?: readonly string[] | undefined;
}

interface FileResource extends Described {
  /** gotta renders it as it does a file: HTML, PDF, CSV and so on. */
  payload: Uint8Array | string;
  /** The default is Markdown for a string, and a guess for bytes. */
  mediaType?: string | undefined;
}

export interface SearchResults {
  items: readonly SearchHit[];
  /** How many there are in all, if the service says. */
  total?: number | undefined;
  /** The service has more than these. */
  more?: boolean | undefined;
  visibility?: Visibility | undefined;
}

export interface SearchHit {
  /** Opens it with `gotta read`. */
  locator: string;
  title: string;
  url?: string | undefined;
  author?: string | undefined;
  /** ISO. */
  updatedAt?: string | undefined;
  snippet?: string | undefined;
}

export interface BaseContext {
  readonly cwd: string;
  /** A variable from the environment, else from a `[providers.<name>.env]` table of gotta.toml. */
  setting(variable: string): string | undefined;
  /** HTTP with the user's proxy, time-outs, retries and size limit. A status outside 2xx is thrown. */
  request(url: string, options?: RequestOptions): Promise<RequestResult>;
  warn(message: string): void;
  /** Shows on a terminal only, until the next output. */
  progress(message: string): void;
  /** Makes an error to throw, for a failure that the user can act on. Anything else thrown is the plugin's bug. */
  error(code: string, message: string, options?: ErrorOptions): GottaError;
}

export interface ProviderContext extends BaseContext {
  /** The base URL, with no slash at the end. `request` adds a path that starts with a slash to it. */
  readonly site: string | undefined;
}

export interface Context extends BaseContext, Commanding {
  /** Reads any target, as `gotta read` does. */
  read(target: string): Promise<{ text: string; locator: string; artifact: Artifact | undefined }>;
  /** Redacts and stores evidence under the locator `<command>:<id>`, and adds its receipt. */
  store(id: string, resource: Resource): Promise<Artifact>;
}

/** What a package's command has in common with a built-in one. */
export interface Commanding {
  /** Prints `data` as JSON, or as the text that `render` makes of it, within the output budget. */
  print<T>(data: T, render: (data: T) => string): void;
  /** Runs another gotta command in this process, without printing. Its failure is thrown. */
  call(argv: readonly string[], options?: { cwd?: string; env?: Env; input?: string }): Promise<CallResult>;
  setExitCode(code: number): void;
}

/** What a command gave: the data of its `--json`, and the text that it would have printed. */
export interface CallResult {
  data: unknown;
  text: string;
  receipt: Record<string, unknown>;
  warnings: string[];
}

export interface RequestOptions {
  /** The default is GET, or POST with a body. Only GET and HEAD are ever repeated, or follow a redirect. */
  method?: string;
  headers?: Record<string, string>;
  /** Undefined values are left out. */
  query?: Record<string, string | number | boolean | undefined | readonly (string | number)[]>;
  /** A body to send as JSON. */
  json?: unknown;
  body?: string | Uint8Array;
  /** Statuses outside 2xx to return instead of throwing. */
  tolerate?: readonly number[];
}

export interface RequestResult {
  status: number;
  /** With lower-case names. */
  headers: Record<string, string>;
  body: Uint8Array;
  /** As UTF-8. */
  text(): string;
  /** Throws `bad-response` if it is not JSON. */
  json<T = unknown>(): T;
}
