import { basename } from "node:path";
import type { NewMemory } from "../../memory/remember.js";
import { CONFIDENCES, MEMORY_KINDS } from "../../session/memories.js";
import { dateIn } from "./dates.js";
import { rejectedOptions } from "./options.js";
import { excerpt, linesOf, type Page, sectionsNamed } from "./page.js";
import { plain } from "./plain.js";
import { isReplaced, type Relations, relationsOf, statusIn, statusLines } from "./status.js";
import type { Status } from "./status-words.js";

/** A memory is the gist. The file is kept whole as its source. */
const LONGEST_PART = 800;

const WHY = /^(?:why|rationale|reasons?|reasoning|justification|pourquoi)$/;
const CONTEXT = /^(?:context|problem|background|motivation|issue)(?: (?:and |& )?(?:problem )?statement)?$/;
const OUTCOME = /^(?:decisions?(?: outcome)?|outcome|resolution)$/;
const NUMBER = /^(?:\[?ADR[- #]*(\d+)\]?\s*[:.–—-]?|(\d+)\s*[.:]|(0\d+)(?: [–—-])?|(\d+) [–—-])\s+(?=\S)/i;

/** What one file says. */
export interface Decision extends Relations {
  memory: NewMemory;
  status: Status;
  /** As in ADR-0007. */
  number: number | undefined;
  time: string | undefined;
  author: string | undefined;
  commit: string | undefined;
  /** What could not be understood. */
  doubts: string[];
}

/** Whether a page looks like a decision, wherever it lies. */
export function isDecision(page: Page): boolean {
  const has = (names: RegExp): boolean => sectionsNamed(page, names).length > 0;
  const stated = statusIn(statusLines(page)) !== undefined;
  const typed = page.fields.has("date") && (page.fields.has("commit") || kindOf(page) !== undefined);
  const reasoned = has(WHY) || has(CONTEXT);
  return (
    page.sealed || typed || (has(OUTCOME) && (stated || reasoned)) || ((stated || page.fields.has("type")) && reasoned)
  );
}

function kindOf({ fields }: Page): string | undefined {
  const named = (fields.get("kind") ?? fields.get("type"))?.[0]?.toLowerCase();
  return named === "note" ? "discovery" : MEMORY_KINDS.find((kind) => kind === named);
}

/** Undefined for a page that is empty, or a template that was not filled in. */
export function parseDecision(page: Page, path: string): Decision | undefined {
  const { fields, lead } = page;
  const name = basename(path).replace(/\.\w+$/, "");
  const field = (...names: string[]): string[] => names.map((one) => fields.get(one)).find(Boolean) ?? [];
  const part = (names: RegExp): string | undefined => {
    const [section] = sectionsNamed(page, names);
    return section && (excerpt(section.lines, LONGEST_PART) ?? excerpt(linesOf(section), LONGEST_PART));
  };
  const skill = page.sealed && name === "SKILL";
  const opening = excerpt(lead, page.sealed ? 20_000 : LONGEST_PART);
  if (/^\{.*\}$|^\[.*\]$/.test(page.title ?? "") || (!page.title && !opening && page.sections.length === 0))
    return undefined;

  const heading = page.title ?? name.replace(/[-_]+/g, " ");
  const title = excerpt([page.sealed ? heading : heading.replace(NUMBER, "")], 300) as string;
  const outcome = part(OUTCOME);
  const reasons = page.sealed
    ? [excerpt(sectionsNamed(page, WHY).flatMap(linesOf), 20_000)]
    : [outcome, part(WHY) ?? part(CONTEXT)];
  const fallback = page.sealed ? undefined : (opening ?? part(/^(?!status|what$|date)/));

  // In lore, draft is the state of the text, and every decision starts in it.
  const lore = /\.lore[\\/]/.test(path) || (fields.has("type") && (fields.has("generated-by") || fields.has("commit")));
  const lines = statusLines(page).filter((line) => !(lore && /^(?:draft|reviewed|demo)$/i.test(line)));
  const relations = relationsOf(page);
  const stated = statusIn(lines);
  const status = isReplaced(page) ? "superseded" : (stated ?? "accepted");

  const dated = field("date", "created", "updated", "last-updated")[0] ?? part(/^date$/);
  const time = dateIn(dated ?? "") ?? dateIn(lines[0] ?? "") ?? dateIn(name);
  const list = (values: string[]): string[] =>
    values
      .flatMap((value) => plain(value).split(/[,;]/))
      .flatMap((item) => item.replace(/^[\s["'#@]+|[\s\]"']+$/g, "") || []);
  const author = list(field("author", "authors", "deciders", "decider", "decision-makers", "decision-maker", "owner"));
  const numbered = /^(?:adr[-_ ]?)?(\d{1,5})(?!\d|-\d\d-\d\d)/i.exec(name) ?? NUMBER.exec(heading);
  return {
    ...relations,
    status,
    time,
    number: numbered ? Number(numbered.slice(1).find(Boolean)) : undefined,
    author: author.join(", ").slice(0, 80) || undefined,
    commit: /^[0-9a-f]{7,64}$/.exec(field("commit")[0]?.toLowerCase().replaceAll("`", "") ?? "")?.[0],
    memory: {
      text: skill
        ? (opening?.replace(/\n+Recorded by .*$/, "") ?? title)
        : page.sealed && opening
          ? `${title}\n${opening}`
          : title,
      kind: skill ? "procedure" : (kindOf(page) ?? "decision"),
      why: reasons.filter(Boolean).join("\n\n") || fallback,
      rejected: rejectedOptions(page, outcome ?? ""),
      impact: part(/^(?:consequences|impact)$/),
      tags: [
        ...new Set([
          ...list(field("tags")).slice(0, 50),
          ...(/^(?:accepted|superseded)$/.test(status) ? [] : [status]),
        ]),
      ],
      files: page.sealed ? field("files").map((file) => ({ path: file, blob: null })) : [],
      confidence: CONFIDENCES.find((level) => level === field("confidence")[0]),
    },
    doubts: [
      page.mended && "its front matter is not valid YAML, so only its simple lines were read",
      lines.length > 0 &&
        !stated &&
        relations.supersedes.length + relations.related.length === 0 &&
        `the status ${JSON.stringify(plain(lines[0] as string).slice(0, 60))} is unknown, so it counts as accepted`,
      dated && !time && `the date ${JSON.stringify(dated.slice(0, 60))} is unclear; write it like 2026-03-01`,
    ].filter((doubt) => typeof doubt === "string"),
  };
}
