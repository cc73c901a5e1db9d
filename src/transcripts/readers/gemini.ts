import { basename, dirname, join, resolve } from "node:path";
import { asText, isObject } from "../../core/collections.js";
import { parseJson } from "../../core/json.js";
import { KIB, MIB } from "../../core/sizes.js";
import { sha256 } from "../../gitstore/names.js";
import type { TranscriptFile } from "../files/file.js";
import { peek } from "../files/peek.js";
import { entriesOf, filesUnder, type Project } from "../project.js";
import type { Conversation, Json, Reader } from "../reader.js";
import { objectOf, objectsOf, timeOf } from "../turns.js";
import { standingTurns, survey } from "./gemini-log.js";
import { turnsOf } from "./gemini-messages.js";

/** How far below a root a folder is still tried against an old folder's name, which is a digest of it. */
const HASHED_DEPTH = 2;

export const gemini: Reader = {
  tool: "gemini",

  async recognises(file) {
    if (!/"(?:projectHash|startTime|gemini)"/.test(file.head)) return false;
    const document = await documentOf(file);
    const records = document ? [document, ...objectsOf(document.messages)] : await file.sample();
    // Qwen Code began as a copy of Gemini CLI.
    if (records.some(({ type }) => type === "qwen")) return false;
    return records.some(
      ({ sessionId, projectHash, kind, startTime, id, type, content }) =>
        (typeof sessionId === "string" && (projectHash || (startTime && (kind === "main" || kind === "subagent")))) ||
        (type === "gemini" && typeof id === "string" && content !== undefined),
    );
  },

  async *read(file) {
    const document = await documentOf(file);
    if (document) {
      const conversation = conversationOf(document, file);
      for await (const message of file.items("messages"))
        for (const turn of turnsOf(message)) yield { conversation, turn };
      return;
    }
    const { header, standing } = await survey(file);
    const conversation = conversationOf(header, file);
    for await (const turn of standingTurns(file, standing)) yield { conversation, turn };
  },

  find(project) {
    const home = join(project.env.GEMINI_CLI_HOME || project.home, ".gemini");
    const registry = objectOf(objectOf(parseJson(peek(join(home, "projects.json"), 8 * MIB))).projects);
    const registered = new Map(Object.entries(registry).map(([root, name]) => [name, root]));
    let hashed: Map<string, string> | undefined;
    return entriesOf(join(home, "tmp")).flatMap(({ name, path: folder }) => {
      if (/^[0-9a-f]{64}$/.test(name)) hashed ??= hashedFolders(project);
      const cwd = markedRoot(folder) ?? registered.get(name) ?? hashed?.get(name);
      if (cwd === undefined || !project.holds(cwd)) return [];
      const paths = new Set(filesUnder(join(folder, "chats"), /\.jsonl?$/, 1));
      // Resuming an old file copies it to a newer twin.
      return [...paths].filter((path) => !paths.has(`${path}l`)).map((path) => ({ path, cwd }));
    });
  },
};

async function documentOf(file: TranscriptFile): Promise<Json | undefined> {
  const document = await file.outline();
  return isObject(document) && Array.isArray(document.messages) ? document : undefined;
}

function conversationOf(header: Json, file: TranscriptFile): Conversation {
  const folder = dirname(resolve(file.path));
  const isNested = basename(dirname(folder)) === "chats";
  const chats = isNested ? dirname(folder) : folder;
  return {
    id: asText(header.sessionId) || asText(objectsOf(header.messages)[0]?.id) || file.name,
    parent: isNested && header.kind === "subagent" ? basename(folder) : undefined,
    cwd: (basename(chats) === "chats" ? markedRoot(dirname(chats)) : undefined) ?? asText(header.workspace),
    title: header.kind === "subagent" ? undefined : asText(header.summary),
    startedAt: timeOf(header.startTime),
    endedAt: timeOf(header.lastUpdated),
  };
}

function markedRoot(folder: string): string | undefined {
  return peek(join(folder, ".project_root"), 4 * KIB).trim() || undefined;
}

function hashedFolders({ roots }: Project): Map<string, string> {
  const below = (folder: string, depth: number): string[] => [
    folder,
    ...(depth > 0 ? entriesOf(folder) : [])
      .filter(({ name, isFolder }) => isFolder && !/^\.|^node_modules$/.test(name))
      .flatMap(({ path }) => below(path, depth - 1)),
  ];
  return new Map(roots.flatMap((root) => below(resolve(root), HASHED_DEPTH)).map((path) => [sha256(path), path]));
}
