import type { Settings } from "../config/settings.js";
import type { Environment } from "../core/environment.js";
import type { HttpClient } from "../net/types.js";
import type { Trim } from "./excerpt.js";
import type { Visibility } from "./manifest.js";
import type { Redactor } from "./redact/index.js";

/** What a source returns, before redaction. */
export interface Fetched {
  provider: string;
  /** The same for every way of writing this source's address. */
  locator: string;
  /** A short name for the artifact. */
  name: string;
  /** The bytes as received. */
  payload: Buffer;
  mediaType?: string | undefined;
  /** The base for relative links in the payload. */
  url?: string;
  /** Turns the redacted payload into Markdown. Without it, the media type decides. */
  render?(payload: Buffer): string | Promise<string>;
  title?: string;
  visibility: Visibility;
  /** `discovery` for search results. */
  artifactKind?: "evidence" | "discovery" | "transcript";
  sourceCreatedAt?: string | undefined;
  sourceUpdatedAt?: string | undefined;
  details?: Record<string, unknown>;
}

export interface SourceContext extends Environment {
  http(): Promise<HttpClient>;
  settings(): Settings;
  maxBytes(): number;
  redactor(): Redactor;
  /** Shows on a terminal only, until the next output. */
  progress(message: string): void;
}

/** A place that `gotta read` can fetch from. A plugin offers one to own a kind of target. */
export interface Source {
  /** The provider that its artifacts have. */
  name: string;
  /** The canonical locator, if this source owns the target. Never uses the network. */
  locate(target: string, context: SourceContext): string | undefined;
  fetch(target: string, context: SourceContext): Promise<Fetched>;
  /** The part that a link points at, such as a range of lines. The whole is stored. */
  focus?(target: string): Trim | undefined;
  /** What to tell someone who reads a link that this source would own, if it were set up for that site. */
  advise?(target: string): string | undefined;
  /** The locator holds a query, which is run only when the user asks for that very one. */
  isQuery?(locator: string): boolean;
}
