import { plural } from "../../core/collections.js";
import { estimateTokens } from "./tokens.js";

/** One line of a brief. */
export interface Entry {
  /** A record's id, or a locator. */
  id: string;
  /** The line, with its free text cut to this many tokens. */
  render(width: number): string;
  /** The same with its reasons, where it has any. */
  explained?(width: number): string;
}

export interface Section {
  name: string;
  /** Without one, its lines stand at the top. */
  heading?: string;
  /** The most useful first. */
  entries: Entry[];
  /** How many there are in all. */
  total: number;
  /** For the list of what was left out. */
  noun: [one: string, many: string];
  /** Shows all of them. */
  command: string;
  /** What its first entry is worth, and how fast the later ones lose that. */
  worth: number;
  decay: number;
  /** Every text is shortened before one of these is dropped. */
  essential?: boolean;
  /** Show the chosen ones from the last to the first. */
  reversed?: boolean;
}

export interface Fitted {
  text: string;
  /** The estimate, which is on the high side. */
  tokens: number;
  sections: { name: string; shown: string[]; omitted: number; followCommand: string }[];
}

/** How many tokens of its text an entry gets, as room allows. */
const WIDTHS = [16, 24, 40, 70, 150, 400] as const;
const USUAL_WIDTH = 40;
/** What a longer text and the reasons are worth, beside the entry itself. */
const SHARES = { widths: [1, 0.9, 0.8, 0.55, 0.3, 0.12], reasons: 0.5 };

interface Choice {
  width: number;
  explained: boolean;
  line: string;
  cost: number;
}

interface Step {
  section: Section;
  index: number;
  worth: number;
  change: Partial<Pick<Choice, "width" | "explained">>;
}

/** The most useful lines that fit. Estimates add up line by line, so the whole is within the budget. */
export function fit(head: readonly string[], sections: readonly Section[], budget: number): Fitted {
  const chosen = new Map(sections.map((section) => [section, [] as Choice[]]));
  const shown = (section: Section): Choice[] => chosen.get(section) as Choice[];
  const cost = remembered((line) => estimateTokens(`${line}\n`));
  const sum = (lines: readonly string[]): number => lines.reduce((total, line) => total + cost(line), 0);
  const closing = (tokens: number): string => `At most ${tokens} of ${budget} tokens.`;
  const missing = (section: Section): number => section.total - shown(section).length;
  const counted = (section: Section): string => plural(missing(section), ...section.noun);
  const omissions = (): string[] =>
    sections.filter(missing).map((section) => `- ${counted(section)}: ${section.command}`);
  // Saying what is missing must not take the room of everything else.
  const terse = sum(omissions()) > (budget - sum(head)) / 3;
  const footer = (): string[] => {
    const lines = omissions();
    if (lines.length === 0) return [""];
    if (!terse) return ["", "## Left out", ...lines];
    const named = sections.filter((section) => section.essential && missing(section) > 0).slice(0, 3);
    const rest = sections.reduce((total, section) => total + (named.includes(section) ? 0 : missing(section)), 0);
    return [
      "",
      `Left out: ${[...named.map(counted), ...(rest > 0 ? [`${rest} more`] : [])].join(", ")}. Raise --budget.`,
    ];
  };

  let used = sum([...head, closing(budget)]);
  function attempt({ section, index, change }: Step): boolean {
    const [entry, choices] = [section.entries[index] as Entry, shown(section)];
    const before = choices[index];
    if (index > choices.length || (!before && change.explained)) return false;
    const { width, explained } = { width: USUAL_WIDTH, explained: false, ...before, ...change };
    if (before && width <= before.width && explained === before.explained) return true;
    const line = (explained ? entry.explained?.(width) : undefined) ?? entry.render(width);
    const extra = cost(line) - (before?.cost ?? 0) + (choices.length === 0 ? sum(headingOf(section)) : 0);
    choices[index] = { width, explained, line, cost: cost(line) };
    const fits = used + extra + sum(footer()) <= budget;
    if (fits) used += extra;
    else if (before) choices[index] = before;
    else choices.pop();
    return fits;
  }

  const [bare, essentials] = [used, sections.filter(({ essential }) => essential)];
  const allFit =
    essentials.every(({ entries, total }) => entries.length === total) &&
    essentials.every((section) =>
      section.entries.every((_, index) => attempt({ section, index, worth: 0, change: { width: WIDTHS[0] } })),
    );
  // Where even they do not fit, the hundredth todo has to compete with the latest note.
  if (!allFit) {
    used = bare;
    for (const choices of chosen.values()) choices.length = 0;
  }
  const full = new Set<Section>();
  for (const step of sections.flatMap(stepsOf).sort((a, b) => b.worth - a.worth)) {
    const isNew = step.index >= shown(step.section).length;
    if (!(isNew && full.has(step.section)) && !attempt(step) && isNew && step.change.width) full.add(step.section);
  }

  const body = sections.flatMap((section) => {
    const lines = shown(section).map(({ line }) => line);
    return lines.length > 0 ? [...headingOf(section), ...(section.reversed ? lines.reverse() : lines)] : [];
  });
  const tokens = used + sum(footer());
  return {
    text: `${[...head, ...body, ...footer(), closing(tokens)].join("\n")}\n`,
    tokens,
    sections: sections.map((section) => ({
      name: section.name,
      shown: section.entries.slice(0, shown(section).length).map(({ id }) => id),
      omitted: section.total - shown(section).length,
      followCommand: section.command,
    })),
  };
}

function headingOf({ heading }: Section): string[] {
  return heading ? ["", `## ${heading}`] : [""];
}

function stepsOf(section: Section): Step[] {
  return section.entries.flatMap((entry, index) => {
    const worth = section.worth / (1 + section.decay * index);
    // Half a sentence says little, so what is not essential comes whole or not at all.
    const widths = WIDTHS.flatMap((width, level) =>
      width < USUAL_WIDTH && !section.essential
        ? []
        : [
            {
              section,
              index,
              worth: worth * (width === USUAL_WIDTH && !section.essential ? 1 : (SHARES.widths[level] as number)),
              change: { width },
            },
          ],
    );
    return [
      ...widths,
      ...(entry.explained ? [{ section, index, worth: worth * SHARES.reasons, change: { explained: true } }] : []),
    ];
  });
}

function remembered(compute: (text: string) => number): (text: string) => number {
  const known = new Map<string, number>();
  return (text) => {
    if (!known.has(text)) known.set(text, compute(text));
    return known.get(text) as number;
  };
}
