import { join } from "node:path";
import { asText, isObject } from "../../core/collections.js";
import { parseJson } from "../../core/json.js";
import { MIB } from "../../core/sizes.js";
import type { TranscriptFile } from "../files/file.js";
import { notElsewhere, peek } from "../files/peek.js";
import { filesUnder } from "../project.js";
import type { Conversation, Json, Reader } from "../reader.js";
import { insideTag, objectOf, textOf, timeOf } from "../turns.js";
import { from, type Recent, turnsOf } from "./codex-items.js";

const ENVELOPES = /^(?:session_meta|response_item|event_msg|turn_context|compacted)$/;
const INDEX_BYTES = 2 * MIB;

interface State extends Recent {
  conversation?: Conversation;
  /** Set until a fork or a subagent has begun a turn of its own. */
  fork?: Fork | undefined;
}

interface Fork {
  /** The ordinal of the first line that is its own. */
  first: number | undefined;
  /** Not every subagent starts from its parent's history. */
  inherits: boolean;
  replaying: boolean;
}

export const codex: Reader = {
  tool: "codex",

  async recognises(file) {
    const records = await file.sample();
    const isEnvelope = ({ type, payload }: Json): boolean => ENVELOPES.test(asText(type) ?? "") && isObject(payload);
    if (records.some((record) => isEnvelope(record) || record.record_type === "state")) return true;
    const [first = {}, ...rest] = records;
    if (isBareHeader(first) && ("instructions" in first || rest.some(({ type }) => type === "message"))) return true;
    return (await documentHeader(file)) !== undefined;
  },

  async *read(file) {
    const state: State = file.position.state;
    let indexed: { title: string | undefined } | undefined;
    for await (const record of recordsOf(file)) {
      const enveloped = isObject(record.payload);
      const type = enveloped ? record.type : isBareHeader(record) ? "session_meta" : "response_item";
      const payload = enveloped ? objectOf(record.payload) : record;
      // A later header is the parent's, repeated.
      if (type === "session_meta" && !state.conversation) Object.assign(state, opened(payload, file));
      if (isReplayed(state, record)) continue;

      if (type === "turn_context") state.cwd = asText(payload.cwd);
      if (payload.type === "thread_name_updated" && state.conversation)
        state.conversation.title = asText(payload.thread_name);
      state.cwd ??= cwdIn(payload);
      for (const turn of turnsOf(type, payload, state)) {
        state.conversation ??= { id: idInName(file) };
        const { conversation } = state;
        conversation.cwd ??= state.cwd;
        indexed ??= { title: indexedTitle(file.path, conversation.id) };
        const time = timeOf(record.timestamp);
        // Codex converts old files to its newer layout, which moves the lines but keeps their times.
        const id = `${time ?? file.position.line}/${asText(payload.call_id) ?? ""}`;
        const moved = state.cwd !== undefined && state.cwd !== conversation.cwd;
        const edits = moved ? turn.edits?.map((path) => from(state.cwd, path)) : turn.edits;
        yield {
          conversation: { ...conversation, title: indexed.title ?? conversation.title },
          turn: { ...turn, id, time, edits },
        };
      }
    }
  },

  find(project) {
    const home = project.env.CODEX_HOME || join(project.home, ".codex");
    const paths = ["sessions", "archived_sessions"].flatMap((folder) =>
      filesUnder(join(home, folder), /^rollout-.*\.jsonl(?:\.zst)?$/, 3),
    );
    return notElsewhere(project, paths, /"cwd":/);
  },
};

function isBareHeader({ id, timestamp, type, role }: Json): boolean {
  return typeof id === "string" && typeof timestamp === "string" && type === undefined && role === undefined;
}

/** The first releases wrote one JSON document. */
async function documentHeader(file: TranscriptFile): Promise<Json | undefined> {
  if (!/^\s*\{\s*"session"\s*:/.test(file.head)) return undefined;
  const { session, items } = objectOf(await file.outline());
  return isObject(session) && isBareHeader(session) && "instructions" in session && Array.isArray(items)
    ? session
    : undefined;
}

async function* recordsOf(file: TranscriptFile): AsyncGenerator<Json> {
  const header = await documentHeader(file);
  if (!header) return yield* file.newRecords();
  yield header;
  for await (const item of file.items("items")) {
    file.position.line++;
    yield item;
  }
}

function opened(meta: Json, file: TranscriptFile): State {
  const id = asText(meta.id) || asText(meta.session_id) || idInName(file);
  const spawn = objectOf(objectOf(objectOf(meta.source).subagent).thread_spawn);
  const spawner = asText(meta.parent_thread_id) ?? asText(spawn.parent_thread_id);
  // However deep a subagent is, its `session_id` is that of the conversation that the user has.
  const parent = spawner && meta.session_id !== id ? (asText(meta.session_id) ?? spawner) : spawner;
  const [cwd, startedAt] = [asText(meta.cwd), timeOf(meta.timestamp)];
  const first = meta.subagent_history_start_ordinal;
  const fork = {
    first: typeof first === "number" ? first : undefined,
    inherits: Boolean(meta.forked_from_id ?? first),
    replaying: false,
  };
  return {
    conversation: { id, parent, cwd, startedAt, branch: asText(objectOf(meta.git).branch) },
    cwd,
    isSubagent: parent !== undefined,
    fork: parent || meta.forked_from_id ? fork : undefined,
  };
}

/** The lines that repeat the parent's may get new times, but the id of a turn still tells when it began. */
function isReplayed(state: State, { type, ordinal, timestamp, payload }: Json): boolean {
  const { fork, conversation } = state;
  if (!fork || !conversation) return false;
  const { id, turn_id } = objectOf(payload);
  fork.inherits ||= type === "session_meta" && id !== conversation.id;
  if (!fork.inherits) return false;
  const [began, { startedAt = 0 }] = [mintedAt(turn_id), conversation];
  const early = typeof ordinal === "number" && fork.first !== undefined ? ordinal < fork.first : undefined;
  if (early === false || (began !== undefined && began >= (mintedAt(conversation.id) ?? startedAt))) {
    state.fork = undefined;
    return false;
  }
  fork.replaying ||= early === true || began !== undefined;
  return fork.replaying || (timeOf(timestamp) ?? startedAt) < startedAt;
}

/** The time in a version 7 UUID. */
function mintedAt(id: unknown): number | undefined {
  const match = /^([0-9a-f]{8})-([0-9a-f]{4})-7[0-9a-f]{3}-/.exec(asText(id) ?? "");
  return match ? Number.parseInt(`${match[1]}${match[2]}`, 16) : undefined;
}

function idInName({ name }: TranscriptFile): string {
  return /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/.exec(name)?.[0] ?? name.replace(/\.jsonl(?:\.zst)?$/, "");
}

/** Old headers have no folder, but the model was told it. */
function cwdIn({ role, content }: Json): string | undefined {
  const context = role === "user" ? insideTag(textOf(content), "environment_context") : undefined;
  return context && (insideTag(context, "cwd") ?? /^Current working directory: (.+)$/m.exec(context)?.[1]);
}

/** The names that the user gave are in a log beside the folders of transcripts. */
function indexedTitle(path: string, id: string): string | undefined {
  const home = /^(.*)[\\/](?:archived_)?sessions[\\/]/.exec(path)?.[1];
  const lines = home === undefined ? [] : peek(join(home, "session_index.jsonl"), INDEX_BYTES, "end").split("\n");
  const entries = lines.filter((line) => line.includes(id)).map((line) => objectOf(parseJson(line)));
  return asText(entries.filter((entry) => entry.id === id).at(-1)?.thread_name);
}
