import type { StoredTurn } from "../transcripts/parts.js";

/** How the import marks an argument that it cut. */
const CUT = /^\[\d+ more characters\]$/m;
/** An argument's name, or a patch's sign. */
const LEAD = /^(?:\w+: |\+)/;
const REPLACEMENT = /^(?:new\w*|replace(?:ment)?): (.+)$/gim;
/** A shorter line is part of too many others. */
const TELLING = 8;

/** A formatter may have been over the line since. */
const bare = (text: string): string => text.replace(/[\s;,'"`\\]+/g, "");

/** Whether an edit holds this whole line, be it in plain text, in a patch or in JSON. */
export function holdsLine({ text }: StoredTurn, line: string): boolean {
  const wanted = bare(line);
  const rows = text.split("\n").flatMap((row) => [row, row.replace(LEAD, ""), ...row.split(/\\[rn]|":"|","|"\}/)]);
  return wanted !== "" && rows.some((row) => bare(row.replace(/\\t/g, "")) === wanted || bare(row) === wanted);
}

/**
 * Whether one of `edits` wrote the line. Null if that cannot be told: an edit was cut or replaced a part of the line,
 * or the line is in a command or a reply, which is where some tools have their edits.
 */
export function wroteLine(turns: readonly StoredTurn[], edits: readonly StoredTurn[], line: string): boolean | null {
  if (edits.some((edit) => holdsLine(edit, line))) return true;
  const wanted = bare(line);
  const mayHave = ({ text }: StoredTurn): boolean =>
    CUT.test(text) ||
    [...text.matchAll(REPLACEMENT)].some(([, part = ""]) => part.trim() && line.includes(part.trim()));
  const mentions = (turn: StoredTurn): boolean =>
    (turn.role === "call" || turn.role === "assistant") &&
    (wanted.length >= TELLING ? bare(turn.text).includes(wanted) : holdsLine(turn, line));
  return wanted === "" || turns.length === 0 || edits.some(mayHave) || turns.some(mentions) ? null : false;
}
