import { asText } from "../../core/collections.js";
import { parseJson } from "../../core/json.js";
import type { Json, Turn } from "../reader.js";
import { call, objectOf, objectsOf, result, stamped, textOf, timeOf, withoutTags } from "../turns.js";

// Cursor's editor calls a message a bubble.

export function timeOfBubble({ createdAt, timestamp, timingInfo }: Json): number | undefined {
  const { clientEndTime, clientRpcSendTime } = objectOf(timingInfo);
  return timeOf(createdAt ?? timestamp ?? clientEndTime ?? clientRpcSendTime);
}

export function pathOfUri(uri: unknown): string | undefined {
  const { fsPath, path } = objectOf(uri);
  return asText(uri) || asText(fsPath) || asText(path)?.replace(/^\/(?=[a-z]:)/i, "") || undefined;
}

/** They get no ids, so that what a transcript of the same conversation has too is stored once. */
export function turnsOfBubble(bubble: Json): Turn[] {
  const text = asText(bubble.text) || textOf(bubble.rawText);
  const stamp = (turns: Turn[]): Turn[] => stamped(turns, undefined, timeOfBubble(bubble));
  if (bubble.type === 1 || bubble.type === "user") return stamp([{ role: "user", text }]);
  if ((bubble.type !== 2 && bubble.type !== "ai") || bubble.isThought === true) return [];
  const tool = objectOf(bubble.toolFormerData);
  const reply: Turn = { role: "assistant", text: withoutTags(text, "think") };
  if (asText(tool.name)) return stamp([reply, ...turnsOfTool(tool)]);
  // Before it had tools, it applied the blocks of code in a reply.
  const applied = objectsOf(bubble.codeBlocks).flatMap(({ uri, content }) => {
    const path = pathOfUri(uri);
    return path && typeof content === "string" ? [call("edit", { path, content })] : [];
  });
  return stamp([reply, ...applied]);
}

export function summaryOf({ latestConversationSummary: latest }: Json): Turn {
  const { summary = latest } = objectOf(latest);
  return { role: "summary", text: textOf(objectOf(summary).summary ?? summary) };
}

function turnsOfTool({ name, rawArgs, params, result: given, error, status, userDecision }: Json): Turn[] {
  // Either may be empty: the first is what the model wrote, the second what the editor made of it.
  const calls = [rawArgs, params].map((input) => call(name, input));
  const made = calls.find(({ text }) => text) ?? (calls[0] as Turn);
  const undone = status === "error" || status === "cancelled" || userDecision === "rejected";
  const edits = undone ? [] : calls.find((one) => one.edits?.length)?.edits;
  const answer = given ?? error;
  const { output, contents, result: inner, modelVisibleErrorMessage } = objectOf(parseJson(answer) ?? answer);
  const text = asText(output ?? contents ?? inner ?? modelVisibleErrorMessage);
  // An edit's result only repeats it, or names the editor's own copies of the file.
  return [{ ...made, edits }, result(text ?? (edits?.length || answer === "{}" ? "" : answer))];
}
