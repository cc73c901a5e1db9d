import { parse } from "yaml";
import { isObject } from "../../core/collections.js";
import { KIB } from "../../core/sizes.js";
import { stripAnsi } from "../../evidence/render/text.js";
import { sealOf } from "../../memory/export.js";
import { fieldsIn, nameOf } from "./fields.js";
import { plain } from "./plain.js";

/** Patterns run on single lines, and no line that matters here is longer. */
const LONGEST_LINE = 4 * KIB;

export interface Section {
  level: number;
  title: string;
  /** Its own, without those of the sections inside it. Code blocks and comments are left out. */
  lines: string[];
  inside: Section[];
}

/** A Markdown file, cut up. */
export interface Page {
  title: string | undefined;
  /** The front matter, and labels such as "Status: accepted" or tables near the top. The names are in lower case. */
  fields: Map<string, string[]>;
  /** What else stands before the first section. */
  lead: string[];
  /** In order, at every depth. */
  sections: Section[];
  /** gotta exported it. */
  sealed: boolean;
  /** Its front matter is not valid YAML, and was read line by line. */
  mended: boolean;
}

const METADATA = /^(?:meta ?(?:data)?|(?:\w+ )?(?:info|information|details|summary)|properties|attributes)$/;

export function readPage(whole: string): Page {
  const text = stripAnsi(whole).replaceAll("\u00a0", " ").replaceAll("\0", "");
  const front = /^\n*(---|\+\+\+)[ \t]*\n((?:.*\n){0,400}?)(?:\1|\.\.\.)[ \t]*(?:\n|$)/.exec(text);
  const { fields, mended } = readFrontMatter(front?.[2] ?? "", front?.[1] === "+++");
  const [top, ...all] = cut(text.slice(front?.[0].length ?? 0)) as [Section, ...Section[]];
  const declared = fields.get("title")?.[0];
  const first = all[0];
  // With a title in the front matter, the first heading may well be that of a section.
  const titled = first && !/^(?:status|context|decision|summary|why|what)(?: and .*|:.*)?$/i.test(first.title);
  const heading =
    first && (titled ? first.level === 1 || !declared : /^decision:/i.test(first.title)) ? first : undefined;

  const sections = heading ? all.slice(1) : all;
  const opening = fieldsIn([...top.lines, ...(heading?.lines ?? [])]);
  const apart = [
    ...sectionsNamed({ sections: sections.slice(0, 1) }, METADATA).flatMap(({ lines }) => fieldsIn(lines).fields),
    ...sectionsNamed({ sections }, /^date:/).flatMap(({ title }) => fieldsIn([title]).fields),
    // The statuses in this section are a history, which `statusLines` reads.
    ...fieldsIn(sectionsNamed({ sections }, /^status$/)[0]?.lines ?? []).fields.filter(([name]) => !/^stat/.test(name)),
  ];
  for (const [name, values] of [...opening.fields, ...apart]) if (!fields.has(name)) fields.set(name, values);
  const title = heading?.title ?? declared;
  return { title, fields, lead: opening.rest, sections, sealed: sealOf(text) !== undefined, mended };
}

function readFrontMatter(text: string, toml: boolean): Pick<Page, "fields" | "mended"> {
  let entries: [string, unknown][];
  let mended = false;
  try {
    // Every value stays text: a commit such as 1234e56 is no number.
    const value: unknown = parse(text.slice(0, 16 * KIB), { schema: "failsafe", logLevel: "error", maxAliasCount: 20 });
    if (text.trim() && (toml || !isObject(value))) throw new SyntaxError();
    entries = Object.entries(value ?? {});
  } catch {
    mended = !toml;
    const pairs = [...text.matchAll(/^([\w-]{1,40}) ?[:=] *(.*)$/gm)];
    entries = pairs.map(([, name = "", value = ""]) => [name, value.trim().replace(/^(["'])(.*)\1$/, "$2")]);
  }
  const texts = (value: unknown): string[] =>
    [value]
      .flat()
      .flatMap((item) => (typeof item === "string" && item.trim() ? item.slice(0, LONGEST_LINE).trim() : []));
  const fields = entries.map(([name, value]) => [nameOf(name), texts(value)] as const);
  return { fields: new Map(fields.filter(([, values]) => values.length > 0)), mended };
}

/** The first section is what stands before any heading. */
function cut(text: string): Section[] {
  const sections: Section[] = [{ level: 0, title: "", lines: [], inside: [] }];
  const open = [...sections];
  let closing: string | undefined;
  for (const whole of text.split("\n")) {
    let line = whole.slice(0, LONGEST_LINE).trimEnd();
    if (closing) {
      if (closing === "-->" ? line.includes(closing) : line.trimStart().startsWith(closing)) closing = undefined;
      continue;
    }
    line = line.replace(/<!--.*?-->/g, "").trimEnd();
    closing = /^\s*(`{3,}(?!.*`)|~{3,})/.exec(line)?.[1] ?? (/^\s*<!--/.test(line) ? "-->" : undefined);
    if (closing) continue;
    const { lines } = sections.at(-1) as Section;
    const marked = /^ {0,3}(#{1,6})\s+(\S.*)/.exec(line);
    const underlined = /^(?:={2,}|-{2,})$/.test(line) && /^\w[^:]*$|^ADR/.test(lines.at(-1) ?? "") && !lines.at(-2);
    if (!marked && !underlined) {
      lines.push(/^(?:-{3,}|\*{3,})$/.test(line) ? "" : line);
      continue;
    }
    const level = marked?.[1]?.length ?? (line[0] === "=" ? 1 : 2);
    const section = {
      level,
      title: plain((marked?.[2] ?? lines.pop() ?? "").replace(/ #+$/, "")),
      lines: [],
      inside: [],
    };
    while ((open.at(-1) as Section).level >= level) open.pop();
    open.at(-1)?.inside.push(section);
    open.push(section);
    sections.push(section);
  }
  return sections;
}

/** The sections whose heading, without its number or ornament, is one of these. */
export function sectionsNamed({ sections }: Pick<Page, "sections">, names: RegExp): Section[] {
  return sections.filter(({ title }) => names.test(title.toLowerCase().replace(/^\P{L}+|[\s:?]+$/gu, "")));
}

/** All the lines of a section. The headings inside it become labels. */
export function linesOf({ lines, inside }: Section): string[] {
  return [...lines, ...inside.flatMap((section) => ["", `${section.title}:`, ...linesOf(section)])];
}

/** Whole paragraphs or words, up to about `most` characters. */
export function excerpt(lines: readonly string[], most: number): string | undefined {
  const text = lines
    .join("\n")
    .replace(/\n{3,}/g, "\n\n")
    .replace(/:\n\n/g, ":\n")
    .trim();
  if (text.length <= most) return text || undefined;
  const [paragraph, word] = [text.lastIndexOf("\n\n", most), text.lastIndexOf(" ", most)];
  return `${text.slice(0, [paragraph, word].find((end) => end > most / 2) ?? most).replace(/\p{Cs}$/u, "")} …`;
}
