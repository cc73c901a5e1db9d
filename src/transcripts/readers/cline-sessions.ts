import { basename, dirname, join } from "node:path";
import { asText, asTexts, isObject } from "../../core/collections.js";
import { parseJson } from "../../core/json.js";
import type { TranscriptFile } from "../files/file.js";
import { entriesOf, filesUnder, type Project } from "../project.js";
import type { Candidate, Conversation, Json, Said, Turn } from "../reader.js";
import { call, insideTag, objectOf, objectsOf, result, stamped, textOf, timeOf, withoutTags } from "../turns.js";
import { blocksOf } from "./cline-messages.js";
import { headerOf, objectAt, opened } from "./sidecars.js";

// The sessions of Cline's command line and SDK.

const ENDING = /\.messages\.json$/;

async function sessionHeader(file: TranscriptFile): Promise<Json | undefined> {
  const isOwn = ({ sessionId, agent, updated_at }: Json): boolean =>
    asText(sessionId) ? Boolean(asText(agent) ?? asText(updated_at)) : false;
  const hasOwnName = ENDING.test(file.name) && file.head.includes('"role"');
  return (await headerOf(file, isOwn)) ?? (hasOwnName ? headerOf(file, Boolean) : undefined);
}

export async function isSession(file: TranscriptFile): Promise<boolean> {
  return /^\s*\{/.test(file.head) && (await sessionHeader(file)) !== undefined;
}

export async function* readSession(file: TranscriptFile): AsyncGenerator<Said> {
  const [folder, stem] = [dirname(file.path), file.name.replace(ENDING, "")];
  const header = (await sessionHeader(file)) ?? {};
  const own = asText(header.sessionId) || stem;
  const isSubagent = header.agent === "subagent" || header.agent === "teammate";
  // A subagent's file lies in the folder of its lead, whose id starts its own.
  const parent = isSubagent ? own.split("__")[0] : undefined;
  const manifest = await objectAt(join(folder, `${isSubagent ? basename(folder) : stem}.json`));
  const conversation: Conversation = {
    id: own === parent ? `${own}__${stem}` : own,
    parent,
    cwd: cwdOf(manifest),
    title: isSubagent ? undefined : asText(objectOf(manifest.metadata).title),
    branch: asText(objectOf(objectOf(manifest.metadata).git).branch),
    startedAt: timeOf(manifest.started_at),
    endedAt: timeOf(header.updated_at),
  };
  // Cline gives messages new ids and times when it resumes, so only their text tells them apart.
  const said = (turns: Turn[], time: unknown): Said[] =>
    stamped(turns, undefined, time).map((turn) => ({ conversation, turn }));
  for await (const message of file.items("messages")) yield* said(turnsOf(message), message.ts);
  for await (const message of (await opened(join(folder, `${stem}.compaction.json`)))?.items("messages") ?? [])
    if (isSummary(message)) yield* said(turnsOf(message), message.ts);
}

export async function findSessions(project: Project, sessions: string): Promise<Candidate[]> {
  const found: Candidate[] = [];
  for (const { name, path: folder } of entriesOf(sessions))
    if (project.holds(cwdOf(await objectAt(join(folder, `${name}.json`)))))
      found.push(...filesUnder(folder, ENDING).map((path) => ({ path })));
  return found;
}

function cwdOf(manifest: Json): string | undefined {
  return asText(manifest.cwd) || asText(manifest.workspace_root);
}

function isSummary({ metadata }: Json): boolean {
  return objectOf(metadata).kind === "compaction_summary";
}

function turnsOf(message: Json): Turn[] {
  const { role, content } = message;
  const { summary, displayRole } = objectOf(message.metadata);
  if (isSummary(message)) return [{ role: "summary", text: asText(summary) ?? textOf(content) }];
  if ((role !== "user" && role !== "assistant") || displayRole === "system") return [];
  return blocksOf(content).flatMap((block): Turn[] => {
    if (block.type === "tool_result") return [result(outputOf(block.content))];
    if (block.type === "text") return [{ role, text: role === "user" ? promptOf(textOf(block)) : textOf(block) }];
    if (block.type !== "tool_use") return [];
    const commands = asTexts(objectOf(block.input).commands);
    return [call(block.name, commands.length > 0 ? { command: commands.join("\n") } : block.input)];
  });
}

function promptOf(text: string): string {
  const own = insideTag(text, "user_input") ?? insideTag(text, "user_command") ?? text;
  return withoutTags(own, "mode_notice", "environment_details");
}

/** Its own tools answer with an entry for each query, some of them as JSON text. */
function outputOf(content: unknown): unknown {
  const value = /^[[{]/.test(asText(content) ?? "") ? parseJson(content) : content;
  const entries = (isObject(value) ? [value] : objectsOf(value)).filter((entry) => "query" in entry);
  const texts = entries.flatMap((entry) => [textOf(entry.result), textOf(entry.error)]);
  return entries.length > 0 ? texts.filter(Boolean).join("\n") : content;
}
