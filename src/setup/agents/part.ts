/** One thing that gotta keeps in a file of the project. A file that does not exist is the empty text. */
export interface Part {
  file: string;
  /** What it is, for the user. Parts of one file that have the same name are the same. */
  what: string;
  isIn(text: string): boolean;
  /** The same text if nothing is lacking. */
  add(text: string): string;
  /** Undoes `add`, and takes out whatever is left empty. */
  remove(text: string): string;
  /** The text has something of the user's own in this part's place, which `add` and `remove` leave. */
  isTaken?(text: string): boolean;
  /** What else of gotta's the text has in this part's place, which `add` overwrites. */
  replaces?(text: string): string | undefined;
}

/** Why a file cannot be edited safely. The message follows "because". */
export class Unfit extends Error {
  constructor(
    message: string,
    readonly hint = "Correct it, and run this again.",
  ) {
    super(message);
  }
}

export function lineBreak(text: string): string {
  return /\r?\n/.exec(text)?.[0] ?? "\n";
}

/** Adds lines after a blank one. The text ends as it did, so that `withoutLines` can tell how that was. */
export function withLines(text: string, lines: readonly string[]): string {
  const eol = lineBreak(text);
  const block = lines.join(eol);
  if (text === "") return block + eol;
  return text.endsWith("\n") ? text + eol + block + eol : text + eol + eol + block;
}

/** Takes out the lines from `start` to `end`, and the blank one that sets them apart. */
export function withoutLines(text: string, start: number, end: number): string {
  const [before, after] = [text.slice(0, start), text.slice(end)];
  if (after === "") return before.replace(/(?:\r?\n){1,2}$/, "");
  if (before === "") return after.replace(/^(?:\r?\n){1,2}/, "");
  return before.replace(/(?<=\n)\r?\n$/, "") + after.replace(/^\r?\n/, "");
}
