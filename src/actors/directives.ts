import { asText } from "../core/collections.js";
import { parseObject } from "../core/json.js";
import { KIB } from "../core/sizes.js";
import type { Redactor } from "../evidence/redact/index.js";
import type { NewRecord } from "../gitstore/append.js";
import { LOGS, NOTES, OOPS } from "../session/entries.js";
import type { Session } from "../session/session.js";
import { ownRecords } from "./roster.js";

const MARK = "@@gotta ";
const LONGEST = 64 * KIB;
const JOURNALS = [NOTES, LOGS, OOPS];

/**
 * Turns `@@gotta {...}` lines into the actor's own journal entries. What it has written `since` the launch is skipped:
 * agents print their last message twice, and `settle` reads lines that the supervisor may have seen.
 */
export async function obeyDirectives(
  session: Session,
  lines: readonly string[],
  since: string,
  redactor: Redactor,
): Promise<void> {
  const directives = lines.filter((line) => line.startsWith(MARK)).map(parseDirective);
  if (directives.includes(undefined))
    session.store.options.warn(
      'a @@gotta line was not recorded: it must be JSON of under 64 KiB, with a "message", and a "surface" of notes, logs or oops',
    );
  const records: NewRecord[] = [];
  for (const { stream, type } of JOURNALS) {
    const texts = directives.flatMap((directive) => (directive?.stream === stream ? directive.text : []));
    if (texts.length === 0) continue;
    const known = new Set((await ownRecords(session, stream)).flatMap(({ time, text }) => (time >= since ? text : [])));
    for (const text of new Set(redactor.json(texts).value)) {
      if (!known.has(text)) records.push({ stream, type, fields: { text }, original: { author: session.who.actor } });
    }
  }
  if (records.length > 0) await session.append(records, { background: true });
}

function parseDirective(line: string): { stream: string; text: string } | undefined {
  const { surface = NOTES.stream, message } = (line.length < LONGEST && parseObject(line.slice(MARK.length))) || {};
  const journal = JOURNALS.find(({ stream, type }) => surface === stream || surface === type);
  const text = asText(message)?.trim();
  return journal && text ? { stream: journal.stream, text } : undefined;
}
