import { homedir } from "node:os";
import { resolve } from "node:path";
import { decodeText } from "../../config/encoding.js";
import { asText, asTexts } from "../../core/collections.js";
import type { Env } from "../../core/environment.js";
import { parseObject } from "../../core/json.js";
import { type Agent, agentNamed, type HookEvent } from "./agents.js";

/** Claude Code and Cursor put longer context into a file, which the model may never read. */
export const MAX_CONTEXT = 10_000;

/** What an agent tells a hook, under whichever of its names. Any field can be missing. */
export interface Payload {
  /** The agent that sent it, which need not be the one whose settings name the hook. */
  sender: Agent;
  conversation: string | undefined;
  cwd: string;
  transcript: string | undefined;
  prompt: string;
  resumed: boolean;
  /** A compaction that the user did not ask for. */
  automatic: boolean;
  /** It names its event, as Claude Code does. */
  namesEvent: boolean;
}

/** Undefined if it is not a JSON object. */
export function parsePayload(bytes: Buffer): Record<string, unknown> | undefined {
  return parseObject(decodeText(bytes).text);
}

export function readPayload(agent: Agent, fields: Record<string, unknown>, env: Env, here: string): Payload {
  const text = (...values: unknown[]): string | undefined =>
    values.map(asText).find((value) => value && value.length <= 4096 && !value.includes("\0"));
  // Cursor on Windows writes /c:/folder.
  const folder = text(fields.cwd, asTexts(fields.workspace_roots)[0])?.replace(/^\/(?=[a-z]:)/i, "");
  const cwd = resolve(here, folder ?? ".");
  const transcript = text(fields.transcript_path, fields.transcriptPath);
  return {
    sender: senderOf(agent, fields, env),
    conversation: text(fields.conversation_id, fields.session_id, fields.sessionId),
    cwd,
    transcript: transcript && resolve(cwd, transcript.replace(/^~(?=[\\/])/, homedir)),
    prompt: asText(fields.prompt) ?? "",
    resumed: fields.source === "resume",
    automatic: fields.trigger === "auto",
    namesEvent: "hook_event_name" in fields,
  };
}

/** Cursor and Copilot also run the hooks in Claude Code's settings. */
function senderOf(agent: Agent, fields: Record<string, unknown>, env: Env): Agent {
  if (agent.name !== "claude") return agent;
  if ("cursor_version" in fields || "conversation_id" in fields) return agentNamed("cursor") as Agent;
  // Claude Code can have been started by one of them, and so have its variables.
  if (fields.session_id !== undefined && fields.session_id === env.CLAUDE_CODE_SESSION_ID) return agent;
  if (env.CURSOR_VERSION) return agentNamed("cursor") as Agent;
  return "timestamp" in fields || env.COPILOT_CLI ? (agentNamed("copilot") as Agent) : agent;
}

/** What a hook prints. `context` may be empty. */
export function replyTo({ sender, namesEvent }: Payload, event: HookEvent, context: string): object {
  const proceed = sender.name === "cursor" && event === "prompt" ? { continue: true } : {};
  if (!context) return proceed;
  if (sender.name === "cursor") return { ...proceed, additional_context: context };
  if (!sender.hooks || (sender.name === "copilot" && !namesEvent)) return { additionalContext: context };
  // Copilot in VS Code wants Claude Code's shape and the CLI its own, and their payloads can be alike.
  if (sender.name === "copilot")
    return {
      additionalContext: context,
      hookSpecificOutput: { hookEventName: "SessionStart", additionalContext: context },
    };
  const { events } = sender.hooks;
  const hookEventName = Object.keys(events).find((name) => events[name] === event);
  return { hookSpecificOutput: { hookEventName, additionalContext: context } };
}

/** The brief and then the memories, within the limit. Neither can close the tag that an agent puts around them. */
export function joinContext(brief: string, memories: string): string {
  const [first = "", second = ""] = [brief, memories].map((text) => text.trim().replaceAll("</", "<\\/"));
  const rest = "\n[cut; for all of it: gotta brief]";
  const room = MAX_CONTEXT - second.length - 2;
  const head =
    first.length <= room ? first : first.slice(0, first.lastIndexOf("\n", room - rest.length) + 1).trimEnd() + rest;
  return [head, second].filter(Boolean).join("\n\n");
}
