import { type Command, Option } from "commander";
import { plural } from "../../core/collections.js";
import { formatTime } from "../../core/time.js";
import { citedEvidence } from "../../evidence/cite.js";
import { parseStoredLocator } from "../../evidence/locators.js";
import { describeWritten, displayId } from "../../memory/describe.js";
import type { MemoryInput } from "../../memory/input.js";
import { inherited, type NewMemory, pinAnew, pinFiles, remember } from "../../memory/remember.js";
import { nearDuplicate } from "../../memory/similar.js";
import { type Citation, CONFIDENCES, MEMORY_KINDS, type Memory, parseRejection } from "../../session/memories.js";
import { choice, withText } from "./options.js";
import type { Context, TextOptions } from "./plugin.js";
import { oneLine } from "./style.js";

export interface MemoryOptions extends TextOptions {
  kind?: string;
  why?: string;
  confidence?: string;
  rejected?: string[];
  cite?: string[];
  file?: string[];
  tag?: string[];
  supersedes?: string[];
  dependsOn?: string[];
  related?: string[];
}

export function repeatable(flags: string, description: string): Option {
  return new Option(flags, `${description}; repeatable`).argParser((value, earlier: string[] = []) => [
    ...earlier,
    value,
  ]);
}

export function withMemoryFields(command: Command): Command {
  return withText(command)
    .addOption(
      choice("--kind <kind>", "what it is (default: that of the memory it replaces, else decision)", MEMORY_KINDS),
    )
    .option("--why <text>", "the reason")
    .addOption(repeatable("--rejected <text>", 'an option that was turned down, as "option | reason"'))
    .addOption(repeatable("--cite <locator>", "evidence that it rests on: a locator, a URL or a file"))
    .addOption(repeatable("--file <path>", "a file or folder that it is about"))
    .addOption(repeatable("--tag <tag>", "a word to find it by"))
    .addOption(repeatable("--depends-on <id>", "a memory that it holds only as long as"))
    .addOption(repeatable("--related <id>", "a memory to see as well"))
    .addOption(choice("--confidence <level>", "how sure you are", CONFIDENCES));
}

export function inputOf(text: string, options: MemoryOptions): MemoryInput {
  const {
    kind,
    why,
    confidence,
    rejected = [],
    cite = [],
    file = [],
    tag = [],
    supersedes = [],
    dependsOn = [],
    related = [],
  } = options;
  return {
    text,
    kind,
    why,
    confidence,
    rejected: rejected.map(parseRejection),
    cites: cite,
    files: file,
    tags: tag,
    supersedes,
    dependsOn,
    related,
  };
}

/** Pins the evidence that `targets` stand for, and adds to `hints` what the user should know of it. */
export async function cite(context: Context, targets: readonly string[], hints: string[]): Promise<Citation[]> {
  const session = await context.session();
  const cites: Citation[] = [];
  for (const target of targets) {
    const { artifact, fresh } = await citedEvidence(context, target);
    const { locator, digest, renderingDigest, session: home, artifactLocator, time } = artifact;
    if (!fresh) {
      const advice = parseStoredLocator(target) ? "" : " To cite a source as it is now, gotta read it first.";
      hints.push(`It cites ${artifactLocator}, as read on ${formatTime(time)}.${advice}`);
    }
    if (home !== session.id)
      hints.push(`${artifactLocator} is in session ${home}; a teammate needs that one too, to open it.`);
    cites.push({ locator, digest, rendering: renderingDigest });
  }
  return cites;
}

/**
 * Pins what the memories name, stores them, and says what the user should know. One that supersedes others keeps their
 * files and tags unless it names its own; with `merging` it keeps all that they had, and adds its own.
 */
export async function storeMemories(
  context: Context,
  inputs: readonly MemoryInput[],
  { merging = false } = {},
): Promise<void> {
  const session = await context.session();
  const hints: string[] = [];
  const known = await lookUp(context, inputs, hints);
  const memories: NewMemory[] = [];
  // Pinning can fail, and citing can store evidence, so the first is done for all before the second.
  const pins = await Promise.all(inputs.map(({ files }) => pinFiles(session.store, context.cwd, files)));
  for (const [index, input] of inputs.entries()) {
    const ids = (references: readonly string[]): string[] => [
      ...new Set(references.map((reference) => known.get(reference)?.id as string)),
    ];
    const replaced = input.supersedes.map((reference) => known.get(reference) as Memory);
    const carried = inherited(merging ? replaced : []);
    const about = inherited(merging ? [] : replaced);
    const kept = await pinAnew(session.store, input.files.length === 0 ? about.files : []);
    if (kept.gone.length > 0)
      hints.push(`Not pinned again, since not in the work tree: ${oneLine(kept.gone.join(", "), 300)}`);
    const cites = await cite(context, input.cites, hints);
    memories.push({
      ...input,
      kind: input.kind ?? replaced[0]?.kind ?? "decision",
      rejected: [...carried.rejected, ...input.rejected],
      cites: [...carried.cites, ...cites],
      files: [...carried.files, ...kept.files, ...(pins[index] ?? [])],
      tags: [
        ...new Set([
          ...carried.tags,
          ...(input.tags.length === 0 ? about.tags : []),
          ...input.tags
            .flatMap((tag) => tag.split(","))
            .map((tag) => tag.trim())
            .filter(Boolean),
        ]),
      ],
      supersedes: ids(input.supersedes),
      dependsOn: [...carried.dependsOn, ...ids(input.dependsOn)],
      related: ids(input.related),
    });
  }
  const items = await remember(session, memories);
  const [only] = items.length === 1 ? items : [];
  const similar = only && (await nearDuplicate(session.store, only.text, [only.id, ...only.supersedes]));
  if (only && similar) {
    const [old, now] = [displayId(similar.id), displayId(only.id)];
    hints.push(
      `It is much like ${old}: ${oneLine(similar.text)}\nIf it replaces that: gotta memory supersede ${old} --by ${now}`,
    );
  }
  const what = only ? `${only.kind} ${displayId(only.id)}` : plural(items.length, "memory", "memories");
  const instead = only?.supersedes.length ? `, in place of ${only.supersedes.map(displayId).join(", ")}` : "";
  context.print({ session: session.id, items: items.map(describeWritten), similar: similar?.id ?? null }, () =>
    [`Remembered ${what} in ${session.id}/${session.who.actor}${instead}.`, ...hints].join("\n"),
  );
}

async function lookUp(context: Context, inputs: readonly MemoryInput[], hints: string[]): Promise<Map<string, Memory>> {
  const references = inputs.flatMap(({ supersedes, dependsOn, related }) => [...supersedes, ...dependsOn, ...related]);
  if (references.length === 0) return new Map();
  const { inLibrary } = await import("./memories.js");
  return inLibrary(context, (library) => {
    const known = new Map(references.map((reference) => [reference, library.find(reference)]));
    const replaced = inputs.flatMap(({ supersedes }) =>
      supersedes.map((reference) => known.get(reference)?.id as string),
    );
    for (const id of replaced) {
      const rivals = library.standing(id).supersededBy.filter((rival) => !replaced.includes(rival));
      if (rivals.length > 0)
        hints.push(
          `${displayId(id)} was already superseded by ${rivals.map(displayId).join(", ")}, so there is now a conflict: gotta memory list --status conflict`,
        );
    }
    return known;
  });
}
