export type Status = "accepted" | "proposed" | "rejected" | "deprecated" | "superseded";

const WORDS: Record<Status, string> = {
  accepted: "accepted|approved|adopted|active|implemented|decided|done|final|agreed|amended|published|conflict",
  proposed:
    "proposed|proposal|draft|pending|open|wip|in progress|(?:in|under) (?:review|discussion)|deferred|postponed|on hold",
  rejected: "rejected|declined|not accepted|withdrawn|abandoned|cancell?ed|dead",
  deprecated: "deprecated|obsolete|retired|archived|reverted|outdated",
  superseded: "super[sc]eded|replaced",
};

/** Its groups are named for the statuses. */
export const STATUS_WORD = new RegExp(
  `\\b(?:${Object.entries(WORDS)
    .map(([status, words]) => `(?<${status}>${words})`)
    .join("|")})\\b`,
  "i",
);

const WORD = `(?:${Object.values(WORDS).join("|")})`;
const BADGE = /!\[[^[\]]*\]\([^()]*?\/badge\/status-([a-z_]+)[^()]*\)/gi;
const LINKED = new RegExp(`!?\\[(?:status:? )?[^\\p{L}\\d[\\]]*(${WORD})\\**\\]\\([^()]*\\)`, "giu");
const LINKED_SUCCESSOR = /\[((?:super[sc]eded|replaced) by) (?=[^[\]]*\]\()/gi;
const CHOICE = `\\*{0,2}\\b${WORD}(?: by)?\\b\\*{0,2}`;
const MENU = new RegExp(`${CHOICE}(?: ?[|/] ?${CHOICE}){2,}`, "i");

/** A line in which a status that is a badge, a link, or the bold one of a template's choices is just its word. */
export function withBareStatus(line: string): string {
  return line
    .replace(BADGE, (_, word: string) => `Status: ${word.replaceAll("_", " ")}`)
    .replace(LINKED, "$1")
    .replace(LINKED_SUCCESSOR, "$1 [")
    .replace(MENU, (menu) => /^[^*]*\*\*([^*|/]+)\*\*[^*]*$/.exec(menu)?.[1] ?? menu);
}
