import { basename } from "node:path/posix";
import { unescape as percentDecode } from "node:querystring";
import { fieldsIn } from "./fields.js";
import { linesOf, type Page, sectionsNamed } from "./page.js";
import { plain } from "./plain.js";
import { STATUS_WORD, type Status, withBareStatus } from "./status-words.js";

const LINKS = /^(?:links|see also|more information|references|related(?: \w+)?)$/;
const PARTLY = /\bpart(?:ly|ially)\b|\bin part\b|\bparts? of\b/i;

/** What a file says of other files. Each is a file's name without its extension, or a record's number. */
export interface Relations {
  supersedes: string[];
  supersededBy: string[];
  dependsOn: string[];
  related: string[];
}

export function statusLines(page: Page): string[] {
  const headed = sectionsNamed(page, /^status:/).map(({ title }) => title.replace(/^[^:]*:/, ""));
  const lines = sectionsNamed(page, /^status$/)[0]?.lines ?? [];
  const isRow = (line: string): boolean => /^\s*\|/.test(line);
  const tabled = fieldsIn(lines.filter(isRow)).fields.flatMap(([name, values]) => (name === "status" ? values : []));
  const section = tabled.length > 0 ? [...tabled, ...lines.filter((line) => !isRow(line))] : lines;
  const field = page.fields.get("status") ?? page.fields.get("state") ?? [];
  return [...field, ...headed, ...section].filter((line) => line.trim()).map(withBareStatus);
}

/** Undefined if no line has a known word. A list of statuses is a history, so the last one holds. */
export function statusIn(lines: readonly string[]): Status | undefined {
  const dated = lines.map((line) => /\d{4}-\d\d-\d\d/.exec(line)?.[0]);
  const newestFirst = dated.every(Boolean) && (dated[0] ?? "") > (dated.at(-1) ?? "");
  let status: Status | undefined;
  for (const line of newestFirst ? lines.toReversed() : lines) {
    // A struck-out status is over, and the title of a linked record may have any word in it.
    const text = plain(line.replace(/~~[^~]*~~|\[[^[\]]*\]\([^()]*\)|^\s*[*-] \[ \].*/g, ""));
    for (const clause of text.split(/[,;.(]|->|→/)) {
      const match = STATUS_WORD.exec(clause);
      const said = Object.entries(match?.groups ?? {}).find(([, word]) => word)?.[0] as Status | undefined;
      // After the first, a word counts only where it leads its clause: the rest is prose.
      const leads = /^(?:\P{L}|now|then|later|and)*$/iu.test(clause.slice(0, match?.index));
      if (!said || (status && (!leads || said === "proposed"))) continue;
      status = PARTLY.test(clause) ? (status ?? "accepted") : said;
    }
  }
  return status;
}

/** A field, a banner or a link can say so while the status still reads accepted. */
export function isReplaced(page: Page): boolean {
  const fields = ["superseded-by", "replaced-by"].flatMap((name) => page.fields.get(name) ?? []);
  const banner = /^\P{L}*(?:\w+: )?(?:this \w+ (?:is|was|has been) (?:now )?)?(?:super[sc]eded|replaced) by:? (.*)/iu;
  const lines = [...page.lead, ...sectionsNamed(page, LINKS).flatMap(linesOf)].slice(0, 500);
  const said = lines.flatMap((line) => banner.exec(plain(line, true))?.[1] ?? []);
  return [...fields, ...said].some((text) => /\d|\]\(|\[\[|\.md\b/.test(text) && !PARTLY.test(text));
}

export function relationsOf(page: Page): Relations {
  const relations: Relations = { supersedes: [], supersededBy: [], dependsOn: [], related: [] };
  const fields = ["supersedes", "replaces", "superseded-by", "replaced-by", "depends-on", "related"].flatMap((name) =>
    (page.fields.get(name) ?? []).map((value) => `${name.replace("-", " ")} ${value}`),
  );
  const links = sectionsNamed(page, LINKS).flatMap(linesOf);
  const verbs = /((?:super[sc]eded|replaced) by|super[sc]edes|replaces|depends on)(?![^[\]]*\]\()/i;
  for (const line of [...statusLines(page), ...fields, ...page.lead, ...links].slice(0, 500)) {
    const [before = "", ...parts] = line.split(verbs);
    relations.related.push(...namesIn(before, /^related /.test(before)));
    for (let at = 0; at < parts.length; at += 2) {
      const verb = (parts[at] as string).toLowerCase();
      const kind = verb === "depends on" ? "dependsOn" : verb.endsWith("by") ? "supersededBy" : "supersedes";
      const weak = PARTLY.test(line) || /\b(?:not|be|if|when|would)\s+$/i.test(before);
      relations[weak ? "related" : kind].push(...namesIn(parts[at + 1] as string, true));
    }
  }
  return relations;
}

/** With `bare`, the text may begin with a number or a name that is no link. */
function namesIn(text: string, bare: boolean): string[] {
  const stem = (path: string): string => basename(percentDecode(path)).replace(/\.(?:md|markdown|mdx|html)$/i, "");
  // Only the first sentence: what follows may name other records for other reasons.
  const sentence = bare ? (text.split(/(?<=[)\]\d])[.;] (?![^[\]]*\])/)[0] as string) : text;
  const linked = [...sentence.matchAll(/\]\(<?([^()#>\s]+)|\[\[([^[\]|#]+)/g)].map(([, path, note]) =>
    stem(path ?? note ?? ""),
  );
  if (linked.length > 0) return linked;
  const numbered = [...sentence.matchAll(/\bADR[- #]*(\d+)/gi)].map(([, number]) => number as string);
  const first = bare ? /^[\s:*#`"[]*([\w./-]*\w)/.exec(sentence)?.[1] : undefined;
  return numbered.length > 0 || !first ? numbered : [stem(first)];
}
