import { existsSync, statSync } from "node:fs";
import { plural } from "../core/collections.js";
import type { Environment } from "../core/environment.js";
import { codeOf, GottaError, messageOf } from "../core/errors.js";
import { isInside, pastLinks } from "../core/paths.js";
import { formatBytes, MIB } from "../core/sizes.js";
import type { Redactor } from "../evidence/redact/index.js";
import { takeTurn } from "../gitstore/locks.js";
import { explainWriteFailure } from "../gitstore/store.js";
import type { SessionRequest, Workspace } from "../session/workspace.js";
import { Bookmarks } from "./bookmarks.js";
import { Destinations } from "./destination.js";
import { TranscriptFile } from "./files/file.js";
import { Intake, type Taken } from "./intake.js";
import { filesUnder, Project } from "./project.js";
import type { Candidate, Reader, Said } from "./reader.js";
import { READERS } from "./readers/index.js";
import { TOOLS, type Tool } from "./tools.js";

export interface TranscriptContext extends Environment {
  readonly options: SessionRequest;
  workspace(): Workspace;
  redactor(): Redactor;
  invocation(): string[];
  progress(message: string): void;
  /** Reports a failure, and lets the other files go on. */
  fail(error: unknown): void;
}

export interface ImportRequest {
  /** Files and folders. With none, this project's conversations are looked for. */
  paths: readonly string[];
  /** Those of the folders that something else was imported from, and that need hold no transcript. */
  mixed: readonly string[];
  tool: Tool | undefined;
  /** Skip what this clone has read before. */
  onlyNew: boolean;
  dryRun: boolean;
}

interface Job extends Candidate {
  /** `named` by the user, inside a `folder` that was, or `found` where a tool keeps its files. */
  origin: "named" | "folder" | "found";
  readers: readonly Reader[];
}

/** Two imports at once would both take a turn for new. A dead one's turn is taken over at once. */
const LONGEST_TURN_MS = 3_600_000;
const FOLDER_DEPTH = 8;
const LIKELY = /\.(?:jsonl?|jsonl\.zst|db|vscdb|sqlite3?|txt)$|history\.md$/i;

export async function importTranscripts(context: TranscriptContext, request: ImportRequest): Promise<Taken[]> {
  const workspace = context.workspace();
  const store = await workspace.ambient();
  const project = new Project(store.repo, context.cwd, context.env);
  const composing = { project, redactor: context.redactor(), invocation: context.invocation() };
  const jobs = await jobsFor(context, request, project);

  const turn = await takeTurn(store.localPath("importing"), LONGEST_TURN_MS).catch(explainWriteFailure);
  try {
    const bookmarks = new Bookmarks(store);
    const wanted = { ...context.options, automatic: request.onlyNew };
    const intake = new Intake(new Destinations(workspace, wanted, bookmarks), composing, request.dryRun);
    const recognised: string[] = [];
    const importing = { context, request, project, intake, bookmarks, claimed: new Set<string>() };
    for (const [index, job] of jobs.entries()) {
      const lead = jobs.length > 1 ? `importing ${index + 1} of ${jobs.length} files` : "importing";
      if (await take(importing, job, lead)) recognised.push(job.path);
    }
    await intake.flush();
    if (!request.dryRun) bookmarks.save();
    for (const folder of request.onlyNew ? [] : request.paths.filter(isFolder))
      if (!request.mixed.includes(folder) && !recognised.some((path) => path.startsWith(folder)))
        context.fail(nothingIn(folder));
    return intake.taken;
  } finally {
    turn.release();
  }
}

async function jobsFor(context: TranscriptContext, request: ImportRequest, project: Project): Promise<Job[]> {
  const { paths, mixed, tool } = request;
  const inside = (folder: string): string[] =>
    filesUnder(folder, LIKELY, FOLDER_DEPTH).filter((path) => {
      // Such a folder is most often a repository, whose links others wrote.
      if (!mixed.includes(folder) || !existsSync(path) || isInside(pastLinks(folder), pastLinks(path))) return true;
      context.warn(`skipped ${path}: it leads out of the folder`);
      return false;
    });
  const readers = READERS.filter((reader) => tool === undefined || reader.tool === tool);
  const jobs = paths.flatMap((path): Job[] =>
    isFolder(path)
      ? inside(path).map((inner) => ({ path: inner, origin: "folder", readers }))
      : [{ path, origin: "named", readers }],
  );
  for (const reader of paths.length === 0 ? readers : []) {
    context.progress(`looking for ${TOOLS[reader.tool].title} conversations`);
    for (const candidate of await reader.find(project)) jobs.push({ ...candidate, origin: "found", readers: [reader] });
  }
  return jobs;
}

interface Importing {
  context: TranscriptContext;
  request: ImportRequest;
  project: Project;
  intake: Intake;
  bookmarks: Bookmarks;
  claimed: Set<string>;
}

/** Returns whether the file was a transcript. */
async function take(importing: Importing, job: Job, lead: string): Promise<boolean> {
  const { context, request, project, intake, bookmarks } = importing;
  const { path, origin } = job;
  const unreadable = (error: unknown): false => {
    const failure = error instanceof GottaError ? error : cannotRead(path, error);
    if (origin === "named") context.fail(failure);
    else if (codeOf(error) !== "ENOENT") context.warn(`skipped: ${failure.message}`);
    return false;
  };
  let file: TranscriptFile | undefined;
  try {
    let reader: Reader | undefined;
    let stamp: string;
    try {
      stamp = Bookmarks.stampOf(path);
      if (request.onlyNew && bookmarks.isUnchanged(path, stamp)) return true;
      if (!statSync(path).isFile()) throw new Error("it is not a regular file");
      const total = formatBytes(statSync(path).size);
      file = await TranscriptFile.open(path, {
        wants: (cwd) => origin !== "found" || project.holds(cwd ?? job.cwd),
        elsewhere: job.elsewhere,
        claimed: importing.claimed,
        onRead: (bytes) => context.progress(`${lead}: ${formatBytes(bytes)} of ${total}`),
      });
      reader = await readerOf(file, job.readers, origin === "found" || request.tool !== undefined);
      if (!reader && origin === "named") throw await notTranscript(file, request.tool);
    } catch (error) {
      return unreadable(error);
    }
    if (request.onlyNew) bookmarks.resume(file);
    let failed = false;
    const onFailure = (error: unknown): void => {
      failed = !unreadable(error);
    };
    for await (const said of reader ? guarded(reader.read(file), onFailure) : []) {
      const conversation = { ...said.conversation, cwd: said.conversation.cwd ?? job.cwd };
      if (file.wants(conversation.cwd)) await intake.add((reader as Reader).tool, file, { ...said, conversation });
      else if (!file.isDatabase) break;
    }
    await intake.endFile();
    if (!failed && !file.waiting) bookmarks.set(file, stamp);
    if (reader && file.guessed)
      context.warn(`${path} is not valid UTF-8 and was read as ${file.guessed}; some characters may be wrong`);
    if (reader && file.malformed > 0) context.warn(`${path}: skipped ${plural(file.malformed, "malformed record")}`);
    if (reader && file.unfinished && !request.onlyNew)
      context.warn(`${path} ends in the middle of a record; the next import takes that once it is whole`);
    if (file.waiting && !request.onlyNew)
      context.warn(`${path} ends in a reply that may go on; import it again once more follows, or in an hour`);
    return reader !== undefined;
  } finally {
    file?.close();
  }
}

/** Keeps a failure to read apart from a failure to store, which ends the import. */
async function* guarded(turns: AsyncIterable<Said>, onFailure: (error: unknown) => void): AsyncGenerator<Said> {
  try {
    yield* turns;
  } catch (error) {
    onFailure(error);
  }
}

async function readerOf(file: TranscriptFile, readers: readonly Reader[], named: boolean): Promise<Reader | undefined> {
  for (const reader of readers) if (await reader.recognises(file, named)) return reader;
  return undefined;
}

export function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
}

function cannotRead(path: string, error: unknown): GottaError {
  const cause = codeOf(error) === "ENOENT" ? "there is no such file" : messageOf(error);
  return new GottaError("unreadable-file", `cannot read ${path}: ${cause}`, { cause: error });
}

const KNOWN_TOOLS = `gotta reads ${Object.values(TOOLS)
  .map(({ title }) => title)
  .join(", ")}.`;

async function notTranscript(file: TranscriptFile, tool: Tool | undefined): Promise<GottaError> {
  const other = tool && (await readerOf(file, READERS, false));
  const problem = (message: string, hint: string[]): GottaError =>
    new GottaError("unknown-format", `${file.path} ${message}`, { hint });
  if (other) return problem(`is from ${TOOLS[other.tool].title}, not ${TOOLS[tool].title}`, ["Leave --tool out."]);
  if (file.stats.size === 0) return problem("is empty", []);
  if (file.unfinished) return problem("is JSON that breaks off", ["If its tool is still writing it, import it again."]);
  return problem(`is not a transcript${tool ? ` from ${TOOLS[tool].title}` : " of any tool that gotta knows"}`, [
    KNOWN_TOOLS,
    ...(/\.md$/i.test(file.name) && file.stats.size > MIB ? ["A Markdown decision can be at most 1 MiB."] : []),
    "To keep it as it is: gotta read <file> --save",
  ]);
}

function nothingIn(folder: string): GottaError {
  return new GottaError("unknown-format", `${folder} holds no transcripts, decisions or Python gotta session`, {
    hint: KNOWN_TOOLS,
  });
}
