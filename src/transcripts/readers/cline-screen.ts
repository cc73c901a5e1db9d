import { asText } from "../../core/collections.js";
import { parseJson } from "../../core/json.js";
import type { TranscriptFile } from "../files/file.js";
import type { Json, Turn } from "../reader.js";
import { call, objectOf, result, textOf, timeOf } from "../turns.js";

// A task's messages as the extension shows them, in ui_messages.json.

const EDITS =
  /^(?:editedExistingFile|newFileCreated|appliedDiff|insertContent|searchAndReplace|fileDeleted|deleteFile)$/;

export function isOnScreen({ ts, type, say, ask }: Json): boolean {
  return typeof ts === "number" && typeof (type === "say" ? say : type === "ask" ? ask : undefined) === "string";
}

export function turnsOnScreen(message: Json, isFirst: boolean): Turn[] {
  const [kind, text] = [message.say ?? message.ask, asText(message.text)];
  if (message.partial === true) return [];
  if (kind === "condense_context")
    return [{ role: "summary", text: textOf(objectOf(message.contextCondense).summary) }];
  if (!text) return [];
  const fields = text.startsWith("{") ? objectOf(parseJson(text)) : {};
  switch (kind) {
    case "task":
    case "user_feedback":
      return [{ role: "user", text }];
    case "text":
      return [{ role: isFirst ? "user" : "assistant", text }];
    case "completion_result":
    case "followup":
    case "plan_mode_respond":
      return [
        { role: "assistant", text: asText(fields.question ?? fields.response) ?? text.replace(/HAS_CHANGES$/, "") },
      ];
    case "command":
      return [call("execute_command", { command: text.replace(/REQ_APP$/, "") })];
    case "use_mcp_server":
      return [call("use_mcp_tool", text)];
    case "command_output":
    case "mcp_server_response":
    case "subtask_result":
      return message.type === "say" ? [result(text)] : [];
    case "tool": {
      const { tool, path, regex, query, diff, content } = fields;
      if (tool === "summarizeTask") return [{ role: "summary", text: textOf(content) }];
      const isEdit = EDITS.test(asText(tool) ?? "");
      const shown = Object.entries({ path, regex, query, content: isEdit ? (diff ?? content) : undefined });
      const turn = call(tool, Object.fromEntries(shown.filter(([, value]) => value !== undefined)));
      return [{ ...turn, edits: isEdit && typeof path === "string" ? [path] : [] }];
    }
    default:
      return [];
  }
}

export interface Clock {
  /** The first and the last time on the screen. */
  bounds: number[];
  /** When each of the model's messages was first there, by its place in the history. */
  times: Map<unknown, number>;
}

/** Older histories have no times of their own. */
export async function clockOf(screen: TranscriptFile | undefined): Promise<Clock> {
  const clock: Clock = { bounds: [], times: new Map() };
  for await (const { ts, conversationHistoryIndex: index } of screen?.items() ?? []) {
    const time = timeOf(ts);
    if (time === undefined) continue;
    clock.bounds = [clock.bounds[0] ?? time, time];
    if (typeof index === "number" && !clock.times.has(index)) clock.times.set(index, time);
  }
  return clock;
}
