import { existsSync, lstatSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { usageError } from "../core/errors.js";
import { readIfPresent, writeAtomic } from "../core/files.js";
import { fileLocator } from "../evidence/sources/files.js";
import { sha256, slugify } from "../gitstore/names.js";
import { displayId, type MemoryView, withModel } from "./describe.js";
import { code, escapeMarkdown, sourceMarkdown } from "./markdown.js";

export type Layout = "vault" | "adr" | "skills";

export interface Exported {
  written: string[];
  unchanged: string[];
  /** Files that were changed by hand, and so left alone. */
  kept: string[];
}

/** The last line of every file: whose it is, and the digest by which an edit shows. */
const SEAL = /\n<!-- gotta ([\w-]+) ([0-9a-f]{16}) -->\n$/;
const KINDS: Record<Layout, readonly string[] | undefined> = {
  vault: undefined,
  adr: ["decision", "tradeoff"],
  skills: ["procedure"],
};

/** The memory that an exported page was written from, and whether the page has been changed since. */
export function sealOf(text: string): { id: string; edited: boolean } | undefined {
  const id = /<!-- gotta ([\w-]+) [0-9a-f]{16} -->/.exec(text)?.[1];
  return id ? { id, edited: SEAL.exec(text)?.[2] !== sha256(text.replace(SEAL, "")).slice(0, 16) } : undefined;
}

/** Writes one file for each memory, oldest first. A file keeps its name from one export to the next. */
export function exportMemories(
  all: readonly MemoryView[],
  folder: string,
  cwd: string,
  layout: Layout,
  idOf: (reference: string) => string | undefined,
): Exported {
  if (existsSync(folder) && !lstatSync(folder).isDirectory()) throw usageError(`${folder} is not a folder`);
  const memories = all.filter(
    ({ kind, status }) => (KINDS[layout]?.includes(kind) ?? true) && (layout !== "skills" || status !== "superseded"),
  );
  const present = existsSync(folder)
    ? readdirSync(folder)
        .map((name) => (layout === "skills" ? `${name}/SKILL.md` : name))
        .filter((name) => name.endsWith(".md"))
    : [];
  const read = (name: string): string | undefined =>
    lstatSync(join(folder, name), { throwIfNoEntry: false })?.isDirectory()
      ? ""
      : readIfPresent(join(folder, name))?.toString().replaceAll("\r\n", "\n");
  const names = new Map(
    present.flatMap((name) =>
      [/<!-- gotta ([\w-]+) /.exec(read(name) ?? "")?.[1] ?? []].flat().map((id) => [id, name] as const),
    ),
  );

  // A memory that was imported from a file in this folder has its page already.
  const imported = new Set<string>();
  for (const { id, text, cites } of memories.filter((memory) => !names.has(memory.id))) {
    const name = present.find((file) => cites[0]?.locator?.endsWith(`/${file}`) && read(file)?.includes(titleOf(text)));
    if (name === undefined || cites[0]?.locator !== fileLocator(join(folder, name), cwd)) continue;
    names.set(id, name);
    imported.add(id);
  }

  let number = Math.max(0, ...present.map((name) => Number(/^\d{1,6}(?=-)/.exec(name)?.[0] ?? 0)));
  for (const { id, text } of memories.filter((memory) => !names.has(memory.id))) {
    const slug = slugify(titleOf(text)) ?? "memory";
    const tag = id
      .slice(0, 8)
      .toLowerCase()
      .replace(/[^a-z0-9]/g, "0");
    names.set(
      id,
      {
        vault: `${slug}-${tag}.md`,
        adr: `${String(++number).padStart(4, "0")}-${slug}.md`,
        skills: `${slug}-${tag}/SKILL.md`,
      }[layout],
    );
  }
  const linkTo = (reference: string): string => {
    const name = names.get(idOf(reference) ?? reference);
    if (!name) return code(displayId(reference));
    return layout === "vault" ? `[[${name.slice(0, -".md".length)}]]` : `[${escapeMarkdown(name)}](${encodeURI(name)})`;
  };

  const result: Exported = { written: [], unchanged: [], kept: [] };
  for (const memory of memories.filter(({ id }) => !imported.has(id))) {
    const name = names.get(memory.id) as string;
    const page = layout === "skills" ? skillPage(memory, name.split("/")[0] as string) : memoryPage(memory, linkTo);
    const sealed = `${page}\n<!-- gotta ${memory.id} ${sha256(page).slice(0, 16)} -->\n`;
    const old = read(name);
    const edited = old !== undefined && (sealOf(old)?.edited ?? true);
    result[old === sealed ? "unchanged" : edited ? "kept" : "written"].push(name);
    if (old !== sealed && !edited) writeAtomic(join(folder, name), sealed);
  }
  return result;
}

function titleOf(text: string): string {
  return (text.split("\n", 1)[0] as string).replace(/^#+\s+/, "").slice(0, 200);
}

/** People write memories in Markdown, so its marks stay. HTML and images, which a viewer would load, do not. */
function prose(text: string): string {
  return text
    .split(/(^```[\s\S]*?^```$|`[^`\n]+`)/m)
    .map((part, index) => (index % 2 ? part : part.replace(/<|!(?=\[)/g, "\\$&")))
    .join("");
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [`## ${title}`, lines.map((line) => `- ${line}`).join("\n")] : [];
}

function page(front: object, parts: readonly string[]): string {
  const fields = Object.entries(front).filter(
    ([, value]) => value !== null && !(Array.isArray(value) && value.length === 0),
  );
  return `---\n${stringify(Object.fromEntries(fields), { lineWidth: 0 })}---\n\n${parts.filter(Boolean).join("\n\n")}\n`;
}

function reasons(memory: MemoryView): string[] {
  return [
    ...(memory.why ? ["## Why", prose(memory.why)] : []),
    ...section("Constraints", memory.constraints.map(escapeMarkdown)),
    ...section(
      "Rejected",
      memory.rejected.map(({ option, reason }) => escapeMarkdown(reason ? `${option} — ${reason}` : option)),
    ),
    ...section("Directives", memory.directives.map(escapeMarkdown)),
    ...section(
      "Notes",
      memory.details.map(({ label, text }) => escapeMarkdown(`${label}: ${text}`)),
    ),
    ...section("Sources", memory.cites.map(sourceMarkdown)),
  ];
}

function memoryPage(memory: MemoryView, linkTo: (reference: string) => string): string {
  const { id, kind, status, text, time, author, session, tags, confidence } = memory;
  const commit = memory.origin === "commit" ? memory.commit : null;
  const front = {
    id,
    title: titleOf(text),
    kind,
    status: status === "active" ? "accepted" : status,
    date: time.slice(0, 10),
    author,
    ...(memory.model && { model: memory.model }),
    session,
    commit,
    confidence,
    tags,
    files: memory.files.map(({ path }) => path),
  };
  const relations = Object.entries({
    Supersedes: memory.supersedes,
    "Superseded by": memory.supersededBy,
    "In conflict with": memory.conflictsWith,
    "Depends on": memory.dependsOn,
    "Related to": memory.related,
  });
  return page(front, [
    `# ${escapeMarkdown(titleOf(text))}`,
    text.length > titleOf(text).length ? prose(text.includes("\n") ? text.slice(text.indexOf("\n")).trim() : text) : "",
    ...reasons(memory),
    ...section(
      "See also",
      relations.flatMap(([label, ids]) => ids.map((other) => `${label} ${linkTo(other)}`)),
    ),
  ]);
}

function skillPage(memory: MemoryView, name: string): string {
  const description = [titleOf(memory.text), memory.why].filter(Boolean).join(". ").replace(/\s+/g, " ").slice(0, 1024);
  return page({ name, description }, [
    prose(memory.text),
    ...reasons(memory),
    `Recorded by ${escapeMarkdown(withModel(memory.author, memory.model))} on ${escapeMarkdown(memory.time.slice(0, 10))}.`,
  ]);
}
