import type { Rejection } from "../../session/memories.js";
import { excerpt, linesOf, type Page, type Section, sectionsNamed } from "./page.js";
import { plain } from "./plain.js";

const MOST_OPTIONS = 30;
const LONGEST_REASON = 400;

/** Lists that leave the chosen option out, and those that have it among the others. */
const OTHERS =
  /^(?:(?:rejected|considered|other) )?alternatives?(?: \w+)?$|^(?:rejected|other)(?: options)?$|^options rejected$/;
const ALL = /^(?:considered options|options(?: considered)?)$/;
const MARKED = /[([](?:chosen|selected|accepted|adopted)[)\]]|[-–—] (?:chosen|selected)$|✅/i;
const NUMBERING = /^(?:(?:option|alternative|alt)\s+(\w{1,2})\b|(\d{1,2}|[a-z])[.)](?= ))[\s:.)–—-]*/i;
const BULLET = /^(?:[*+-]|\d+[.)])\s+/;

/** The options that lost, and why. Where it cannot be told which one won, none is called rejected. */
export function rejectedOptions(page: Page, outcome: string): Rejection[] {
  const weighed = sectionsNamed(page, /^pros and cons/).flatMap(({ inside }) => inside.map(fromSection));
  const listed = sectionsNamed(page, ALL).flatMap(optionsIn);
  const all = (listed.length > 0 ? listed : weighed).slice(0, MOST_OPTIONS);
  const others = sectionsNamed(page, OTHERS).flatMap(optionsIn).slice(0, MOST_OPTIONS);
  const statement = /chosen option:?\s*(.*?)(?:,? because\b|\n\n|$)/is.exec(outcome.replaceAll("**", ""))?.[1];
  const won = chosen(
    all,
    statement ?? (outcome.trim().split(/[.,](?:\s|$)| because | over | instead | rather /)[0] as string),
  );
  const alsoWon = chosen(others, statement ?? "");
  return [...(won.length > 0 ? all : []), ...others]
    .filter((one) => !won.includes(one) && !alsoWon.includes(one))
    .map(({ option, reason }) => ({
      option: excerpt([option.replace(NUMBERING, "") || option], 200) ?? "",
      reason: chosen(weighed, option)[0]?.reason ?? reason,
    }))
    .filter(({ option }) => option && !/^(?:none|n\/a|…|\.\.\.)\.?$/i.test(option));
}

/** Those that a statement names, by their words or their numbers. */
function chosen(options: readonly Rejection[], statement: string): Rejection[] {
  const marked = options.filter(
    ({ option, reason }) => MARKED.test(option) || /^(?:chosen|selected)\b/i.test(reason ?? ""),
  );
  if (marked.length > 0) return marked;
  const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}+#]+/gu) ?? [];
  const said = wordsOf(plain(statement.slice(0, 1000)));
  const phrase = ` ${said.join(" ")} `;
  const names = options.map(({ option }) => wordsOf(option.replace(NUMBERING, "")));
  const whole = names.map((name) => (name.length > 0 && phrase.includes(` ${name.join(" ")} `) ? name.join(" ") : ""));
  // "Redis" is not chosen because "Redis Cluster" is.
  const named = options.filter(
    (_, at) => whole[at] && !whole.some((other) => other !== whole[at] && other.includes(whole[at] as string)),
  );
  if (named.length > 0) return named;
  const number = /\b(?:option|alternative) (\w{1,2})\b/.exec(phrase)?.[1];
  const numbered = options.filter(({ option }, at) => {
    const [, word, mark] = NUMBERING.exec(option) ?? [];
    return (word ?? mark ?? String(at + 1)).toLowerCase() === number;
  });
  if (numbered.length > 0) return numbered;
  const scores = names.map(
    (name) => name.filter((word) => said.includes(word)).length / Math.min(name.length, said.length) || 0,
  );
  const best = options.filter((_, at) => scores[at] === Math.max(...scores, 0.6));
  return best.length === 1 ? best : [];
}

/** From sections, a table, a list or paragraphs. */
function optionsIn({ lines, inside }: Section): Rejection[] {
  if (inside.length > 0) return inside.slice(0, MOST_OPTIONS).map(fromSection);
  const rows = lines.filter((line) => line.startsWith("|")).map((line) => line.split("|").slice(1, -1));
  if (rows.length > 2) {
    const telling = [/why|reason|reject/i, /cons\b|drawback/i].map(
      (name) => rows[0]?.findIndex((cell) => name.test(cell)) ?? -1,
    );
    const column = telling.find((index) => index > 0) ?? -1;
    return rows.slice(2).map((cells) => rejection(cells[0] ?? "", cells.length > 1 ? [cells.at(column) ?? ""] : []));
  }
  const bold = lines.some((line) => line.startsWith("**"));
  const starts = (line: string, at: number): boolean =>
    bold
      ? line.startsWith("**") && !lines[at - 1]
      : lines.some((any) => BULLET.test(any))
        ? BULLET.test(line)
        : !lines[at - 1];
  const items: string[][] = [];
  for (const [at, line] of lines.slice(0, 500).entries()) {
    if (line && starts(line, at)) items.push([line.replace(BULLET, "")]);
    else if (line) items.at(-1)?.push(line);
  }
  return items.map(([first = "", ...rest]) => {
    const lead = /^\*\*([^*]+)\*\*(.*)/.exec(first);
    if (lead && plain(lead[1] as string).replace(NUMBERING, ""))
      return rejection(lead[1] as string, [lead[2] as string, ...rest]);
    const text = plain(first);
    const numbering = NUMBERING.exec(text)?.[0] ?? "";
    const [, option = text.slice(numbering.length), reason = ""] =
      /^(.+?)(?: [|–—-] |: |,? (?:rejected )?because | \((?=[^()]{12,}\)\.?$))(.*)$/.exec(
        text.slice(numbering.length),
      ) ?? [];
    return rejection(numbering + option, [reason.replace(/^([^(]*)\)\.?$/, "$1"), ...rest]);
  });
}

function fromSection(section: Section): Rejection {
  return rejection(section.title, linesOf(section));
}

/** The reason is what speaks against the option, where that is marked, and otherwise all that is said of it. */
function rejection(option: string, lines: readonly string[]): Rejection {
  const points: string[] = [];
  for (const [at, line] of lines.entries()) {
    const continues = points.length > 0 && lines[at - 1] && !BULLET.test(line.trim()) && !line.startsWith("**");
    if (line.trim()) points.push(continues ? `${points.pop()} ${line}` : line.trim().replace(BULLET, ""));
  }
  let below = false;
  const texts = points.map((point) => plain(point).replace(/^[\s:|–—-]+/, ""));
  const against = texts.flatMap((text) => {
    const con = /^(?:(?:bad|rejected),? because|(?:cons?|drawbacks?|rejected|why (?:not|rejected)):)\s*(.*)/i.exec(
      text,
    );
    if (con || /^(?:good|neutral),|^pros?:|:$/i.test(text)) below = con?.[1] === "";
    return con ? con[1] || [] : below ? text : [];
  });
  const said =
    against.length > 0
      ? against
      : texts.filter((text) => text && !/^(?:good|neutral),|^pros?:|^<?http\S+$/i.test(text));
  const reason = said.map((text, at) => (at < said.length - 1 && !/[.:;!?]$/.test(text) ? `${text};` : text)).join(" ");
  return { option: plain(option).replace(/[:.]$/, ""), reason: excerpt([reason], LONGEST_REASON) ?? null };
}
