// What the page asks, and what it gets. The server and an exported file both answer in these shapes.

export interface Page<T> {
  total: number;
  offset: number;
  items: T[];
}

export interface Tally {
  name: string;
  count: number;
}

export interface Remote {
  remote: string;
  state: string;
}

export interface SessionRow {
  session: string;
  current: boolean;
  deleted: boolean;
  actors: string[];
  updatedAt: string | null;
  goal: string | null;
  title: string | null;
  summary: string | null;
  tags: string[];
  remotes: Remote[];
}

export interface Entry {
  id: string;
  time: string;
  actor: string;
  text: string;
}

export interface Overview {
  summary: string | null;
  tags: string[];
  /** Null in an export. */
  remotes: Remote[] | null;
  want: Entry[];
  goal: Entry[];
  todos: (Entry & { status: string; section?: string | null | undefined })[];
  actors: { actor: string; updatedAt: string; state?: string | undefined; records: Record<string, number> }[];
  memories: Page<Memory>;
  notes: Page<Entry>;
  oops: Page<Entry>;
}

export interface Source {
  locator: string | null;
  artifactLocator: string | null;
  contentLocator: string;
  state: "stored" | "forgotten" | "missing";
  title: string | null;
  time: string | null;
  visibility: string | null;
  changed: { artifactLocator: string; time: string } | null;
  quote?: string | undefined;
}

export interface Memory {
  id: string;
  kind: string;
  text: string;
  why: string | null;
  rejected: { option: string; reason: string | null }[];
  constraints: string[];
  directives: string[];
  details: { label: string; text: string }[];
  cites: Source[];
  files: { path: string }[];
  tags: string[];
  supersedes: string[];
  supersededBy: string[];
  withdrawn: boolean;
  status: string;
  doubts: { signal: string; message: string }[];
  time: string;
  author: string;
  session: string | null;
  model?: string | null | undefined;
  inferred?: boolean;
}

export interface Commit {
  commit: string;
  subject: string;
  author: string | null;
  time: string;
}

export interface Story extends Commit {
  memories: Memory[];
  evidence: (Source & { inferred?: boolean })[];
  conversations: { artifactLocator: string; title: string | null; quotes: { role: string; text: string }[] }[];
  missingMemories: number;
  revertedBy?: string | null;
}

export interface Event {
  time: string;
  actor: string;
  kind: string;
  action: string | null;
  text: string;
  locator: string;
  artifactLocator: string | null;
  commit: string | null;
  status: string | null;
}

export interface Artifact {
  /** Opens exactly these bytes. */
  artifactLocator: string;
  /** Where they came from. */
  locator: string;
  title: string | null;
  provider: string;
  artifactKind: string;
  mediaType: string;
  bytes: number;
  digest: string;
  time: string;
  session: string;
  actor: string;
  visibility: string;
  sourceUpdatedAt: string | null;
  redactions: number;
  invocation: string[];
  details: Record<string, unknown>;
}

export interface Reading {
  /** Null for a record or a whole conversation. */
  artifact: Artifact | null;
  text: string;
  /** In characters; `text` is the stretch from `offset`, and `next` is where the following one starts. */
  length: number;
  next: number | null;
}

export interface Provenance {
  /** Oldest first. */
  revisions: Artifact[];
  memories: Memory[];
  commits: Commit[];
  /** The stored sources that it refers to. */
  references: { locator: string; title: string }[];
}

export interface Graph
  extends Page<{ id: string; type: string; label: string; kind: string | null; status: string | null }> {
  edges: { from: string; to: string; type: string }[];
}

export interface Hit {
  kind: string;
  id: string;
  title: string | null;
  status: string | null;
  locator: string;
  artifactLocator: string | null;
  session: string | null;
  author: string;
  time: string;
  snippets: { line: number; text: string; matches: [number, number][] }[][];
}

export interface SourceFile {
  path: string;
  lines: { line: number; text: string; commit: string | null }[];
  commits: Story[];
  /** The line with which the next stretch starts. */
  next: number | null;
}

export interface Answers {
  sessions: Page<SessionRow>;
  overview: Overview;
  timeline: Page<Event> & { actors: Tally[]; kinds: Tally[] };
  evidence: Page<Artifact> & { providers: Tally[] };
  graph: Graph;
  memories: Page<Memory>;
  memory: { memory: Memory; commits: Commit[] };
  commit: Story[];
  read: Reading;
  provenance: Provenance;
  /** A unified diff. */
  diff: string;
  search: Page<Hit>;
  folder: Page<{ name: string; isFolder: boolean; reasons: number }>;
  file: SourceFile;
}

export type Question = keyof Answers;
export type Params = Readonly<Record<string, string | undefined>>;
export type Answerer = { [Q in Question]: (params: Params) => Promise<Answers[Q]> };

export interface Failure {
  code: string;
  message: string;
  hints: readonly string[];
}

export const PAGE_SIZE = 50;
export const FOLDER_ENTRIES = 500;
export const FILE_LINES = 2000;
const STRETCH = 100_000;

/** The part of a long text that the page shows at once. It ends with a line, where it can. */
export function stretchOf(text: string, offset: number): Pick<Reading, "text" | "length" | "next"> {
  const newline = text.lastIndexOf("\n", offset + STRETCH) + 1;
  const end = offset + STRETCH >= text.length ? text.length : newline > offset ? newline : offset + STRETCH;
  return { text: text.slice(offset, end), length: text.length, next: end < text.length ? end : null };
}

export function offsetOf({ offset }: Params): number {
  return /^\d{1,12}$/.test(offset ?? "") ? Number(offset) : 0;
}
