import { basename, dirname, join } from "node:path";
import { unescape as decodePercents } from "node:querystring";
import { asText, isObject } from "../../core/collections.js";
import { parseJson } from "../../core/json.js";
import { MIB } from "../../core/sizes.js";
import { importKey } from "../../session/imported.js";
import type { TranscriptFile } from "../files/file.js";
import { notElsewhere, peek } from "../files/peek.js";
import { filesUnder } from "../project.js";
import type { Conversation, Json, Reader, Turn } from "../reader.js";
import { call, objectOf, objectsOf, result, textOf, timeOf, withoutTags } from "../turns.js";

const INDEX = "sessions.json";
const UNTITLED = /^(?:(?:New|Untitled) Session)?$/;
/** How early releases of the CLI marked a summary. */
const COMPACTED = "[COMPACTED HISTORY]";
const ENDED = /^(?:done|errored|canceled)$/;

export const continueDev: Reader = {
  tool: "continue",

  async recognises(file) {
    if (!/^\s*\{/.test(file.head)) return false;
    const { sessionId, history, workspaceDirectory } = objectOf(await file.outline());
    if (typeof sessionId !== "string" || !Array.isArray(history)) return false;
    return typeof workspaceDirectory === "string" || objectsOf(history).some(({ message }) => objectOf(message).role);
  },

  async *read(file) {
    const conversation = conversationOf(objectOf(await file.outline()), file);
    let answered = new Set<string | undefined>();
    let [count, epoch]: [number, string | undefined] = [0, undefined];
    for await (const item of file.items("history")) {
      const message = isObject(item.message) ? item.message : item;
      const turns = turnsOf(item, message);
      // The editors repeat each result as a message of its own.
      if (message.role !== "tool")
        answered = new Set(turns.filter(({ role }) => role === "result").map(({ id }) => id));
      for (const turn of turns) {
        if (!turn.text.trim() && turn.role !== "call") continue;
        if (message.role === "tool" && turn.id !== undefined && answered.has(turn.id)) continue;
        // Messages can be deleted, so a turn is known by its text. But the CLI starts the file again from a summary,
        // and a prompt after that is new even if it was given before.
        if (count++ === 0 && turn.role === "summary") epoch = importKey(turn.text);
        yield { conversation, turn: { ...turn, id: turn.id ?? (epoch && `${epoch}/${count}`) } };
      }
    }
  },

  find(project) {
    const folder = join(project.env.CONTINUE_GLOBAL_DIR || join(project.home, ".continue"), "sessions");
    const paths = filesUnder(folder, /\.json$/).filter((path) => basename(path) !== INDEX);
    return notElsewhere(project, paths, /"workspaceDirectory":/);
  },
};

function conversationOf({ sessionId, title, workspaceDirectory }: Json, file: TranscriptFile): Conversation {
  const workspace = textOf(workspaceDirectory);
  const remote = /^vscode-remote:\/\/[^/]*(\/.*)/.exec(workspace)?.[1];
  const index = objectsOf(parseJson(peek(join(dirname(file.path), INDEX), 8 * MIB)));
  const created = index.find((entry) => entry.sessionId === sessionId)?.dateCreated;
  const listed = timeOf(/^\d+$/.test(textOf(created)) ? Number(created) : created);
  return {
    id: textOf(sessionId),
    cwd: remote ? decodePercents(remote) : workspace || undefined,
    title: UNTITLED.test(textOf(title)) ? undefined : textOf(title),
    // Older releases move that date at every save.
    startedAt: listed && Math.min(listed, Math.round(file.stats.birthtimeMs) || listed),
  };
}

function turnsOf(item: Json, message: Json): Turn[] {
  const { role } = message;
  const text = textOf(message.content);
  if (role === "tool") return [{ ...result(text), id: asText(message.toolCallId ?? message.tool_call_id) }];
  if (role === "assistant" && text.startsWith(COMPACTED))
    return [{ role: "summary", text: text.slice(COMPACTED.length).trim() }];
  const summary = textOf(item.conversationSummary);
  const summaries: Turn[] = [{ role: "summary", text: summary }];
  if ((role !== "user" && role !== "assistant") || (summary && summary.trim() === text.trim())) return summaries;
  const own = withoutTags(text, role === "user" ? "system-reminder" : "think");
  return [{ role, text: own }, ...callsOf(item, message), ...summaries];
}

function callsOf(item: Json, message: Json): Turn[] {
  const states = objectsOf(item.toolCallStates ?? [item.toolCallState]);
  const stateOf = new Map(states.map((state) => [state.toolCallId ?? objectOf(state.toolCall).id, state]));
  const listed = objectsOf(message.toolCalls ?? message.tool_calls);
  const requests = listed.length > 0 ? listed : states.map(({ toolCall }) => objectOf(toolCall));
  return requests.flatMap((request) => {
    const { status, parsedArgs, output, toolCall } = stateOf.get(request.id) ?? {};
    // Its arguments are still arriving.
    if (status === "generating") return [];
    const { name, arguments: written } = objectOf(objectOf(toolCall ?? request).function);
    const turn = { ...call(name, parsedArgs ?? written), id: asText(request.id) };
    const failed = status === "errored" || status === "canceled";
    const text = ENDED.test(asText(status) ?? "done") ? textOf(objectsOf(output).map(({ content }) => content)) : "";
    return [failed ? { ...turn, edits: [] } : turn, ...(text ? [{ ...result(text), id: turn.id }] : [])];
  });
}
