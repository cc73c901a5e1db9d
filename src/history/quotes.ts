import type { Database } from "../catalog/database.js";
import { groupBy } from "../core/collections.js";
import { GottaError } from "../core/errors.js";
import type { Artifact } from "../evidence/manifest.js";
import { detailsOf } from "../evidence/transcript.js";
import type { CodeCommit } from "../gitstore/code/log.js";
import type { Oid } from "../gitstore/names.js";
import type { Store } from "../gitstore/store.js";
import { readContent } from "../gitstore/tips.js";
import { type StoredTurn, turnsIn } from "../transcripts/parts.js";
import type { Lead } from "./conversations.js";
import { holdsLine, wroteLine } from "./written.js";

/** A conversation that is inferred to have led to a commit, and what was said about the change. */
export interface Conversation {
  /** Of the part with the change. */
  artifactLocator: string;
  /** Of the whole. */
  locator: string;
  tool: string;
  title: string | null;
  session: string;
  time: string;
  basis: Lead["basis"];
  inferred: true;
  files: string[];
  /** For a question about one line: whether an edit in it wrote that. Null if that cannot be told. */
  wroteLine: boolean | null;
  quotes: { role: "user" | "assistant"; time: string | null; text: string }[];
}

const MOST_CONVERSATIONS = 3;
/** How many parts back it looks for the prompt. */
const EARLIER_PARTS = 4;
/** A shorter prompt, such as "yes, do that", says little without the one before it. */
const TELLING_PROMPT = 40;
const LONGEST_QUOTE = 600;

/** The latest first. `line` picks, of several edits, the one that wrote it. */
export async function quoteConversations(
  db: Database,
  store: Store,
  commit: CodeCommit,
  leads: readonly Lead[],
  line?: string,
): Promise<Conversation[]> {
  const groups = [...groupBy(leads, ({ artifact }) => detailsOf(artifact).conversation).values()]
    .map((group) => group.sort((a, b) => detailsOf(a.artifact).part - detailsOf(b.artifact).part))
    .sort((a, b) => ((a.at(-1) as Lead).artifact.time < (b.at(-1) as Lead).artifact.time ? 1 : -1));
  const told: Conversation[] = [];
  for (const group of groups.slice(0, MOST_CONVERSATIONS)) {
    const { lead, turns, at, wrote } = await pivotOf(db, store, commit, group, line?.trim());
    const { artifactLocator, provider, title, session, time, sourceCreatedAt } = lead.artifact;
    const before = turns.slice(0, at);
    for (const earlier of earlierParts(db, lead.artifact)) {
      if (before.some(({ role, text }) => role === "user" && text.length >= TELLING_PROMPT)) break;
      before.unshift(...(await turnsOf(db, store, earlier)));
    }
    told.push({
      artifactLocator,
      locator: detailsOf(lead.artifact).conversation,
      tool: provider,
      title,
      session,
      time: turns.slice(0, at + 1).findLast((turn) => turn.time)?.time ?? sourceCreatedAt ?? time,
      basis: group.some(({ basis }) => basis === "commit-id") ? "commit-id" : "edits",
      inferred: true,
      files: [...new Set(group.flatMap(({ files }) => [...files.keys()]))],
      wroteLine: wrote,
      quotes: around(before, turns.slice(at)).map(({ role, time = null, text }) => ({
        role: role === "user" ? role : "assistant",
        time,
        text: text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE).replace(/\s+\S{0,40}$/, "")}…` : text,
      })),
    });
  }
  return told;
}

/** The turn to quote around: the last edit that has the line, else the first edit, else the commit itself. */
async function pivotOf(
  db: Database,
  store: Store,
  commit: CodeCommit,
  group: readonly Lead[],
  line: string | undefined,
) {
  let best = { lead: group[0] as Lead, turns: [] as StoredTurn[], at: 0, score: -1 };
  const all: StoredTurn[] = [];
  const changes: StoredTurn[] = [];
  for (const lead of group) {
    const turns = await turnsOf(db, store, lead.artifact);
    all.push(...turns);
    // An edit with no time is no earlier than the last turn that has one.
    let known: number | undefined;
    for (const [at, turn] of turns.entries()) {
      const { edits = [], time, text, commit: made } = turn;
      known = time ? Date.parse(time) : known;
      if (!time && known !== undefined && known > commit.authoredAt) continue;
      const isEdit = edits.some((path) => {
        const span = lead.files.get(path);
        return span && (!time || (Date.parse(time) >= span[0] && Date.parse(time) <= span[1]));
      });
      if (isEdit) changes.push(turn);
      const hasLine = isEdit && line && (text.includes(line) || holdsLine(turn, line));
      const score = isEdit ? (hasLine ? 3 : 2) : Number(made !== undefined && made === lead.made);
      if (score > best.score || (score === best.score && (score === 3 || (isEdit && !time && known))))
        best = { lead, turns, at, score };
    }
  }
  return { ...best, wrote: line === undefined ? null : wroteLine(all, changes, line) };
}

/** The prompt, what the agent said as it made the change, and how it summed up. */
function around(before: readonly StoredTurn[], after: readonly StoredTurn[]): StoredTurn[] {
  const prompts = before.filter(({ role }) => role === "user").slice(-2);
  const prompt = prompts.at(-1);
  const next = after.findIndex(({ role }) => role === "user");
  const isReply = ({ role }: StoredTurn): boolean => role === "assistant";
  return [
    ...((prompt?.text.length ?? 0) < TELLING_PROMPT ? prompts : [prompt]),
    before.slice(prompt ? before.indexOf(prompt) : 0).findLast(isReply),
    after.slice(0, next < 0 ? undefined : next).findLast(isReply),
  ].flatMap((turn) => turn ?? []);
}

/** The nearest first. */
function earlierParts(db: Database, artifact: Artifact): Artifact[] {
  const { conversation, part } = detailsOf(artifact);
  const from = `FROM (SELECT json FROM items WHERE locator > ? AND locator < ? AND json ->> '$.details.part' < ?
    ORDER BY json ->> '$.details.part' DESC LIMIT ${EARLIER_PARTS})`;
  return db.rows<[Artifact]>("json(json)", from, [`${conversation}:`, `${conversation};`, part]).flat();
}

export async function turnsOf(
  db: Database,
  { objects }: Store,
  { session, actor, digest }: Artifact,
): Promise<StoredTurn[]> {
  const [ref] = db.all<{ tree: Oid }>("SELECT tree FROM refs WHERE session = ? AND actor = ?", [session, actor]);
  try {
    return ref ? turnsIn(await readContent(objects, ref.tree, digest)) : [];
  } catch (error) {
    // The link is still worth showing, and gotta doctor reports the damage.
    if (error instanceof GottaError) return [];
    throw error;
  }
}
