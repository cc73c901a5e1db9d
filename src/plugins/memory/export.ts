import { resolve } from "node:path";
import type { Command } from "commander";
import { plural } from "../../core/collections.js";
import { usageError } from "../../core/errors.js";
import { describeMemory } from "../../memory/describe.js";
import type { Layout } from "../../memory/export.js";
import { EVERYTHING, listMemories } from "../../memory/list.js";
import { MEMORY_KINDS } from "../../session/memories.js";
import { type FilterOptions, filterOf, inLibrary, withMemoryFilters } from "../kit/memories.js";
import { choice } from "../kit/options.js";
import type { Context } from "../kit/plugin.js";

export function registerExport(command: Command, context: Context): void {
  withMemoryFilters(command.command("export [folder]"), MEMORY_KINDS)
    .description("Write the memories as Markdown files, or print release notes")
    .addOption(
      choice("--as <form>", "a note for each memory, numbered decision records, or procedures as agent skills", [
        "vault",
        "adr",
        "skills",
      ]),
    )
    .option("--release-notes <range>", "print notes for these commits, such as v1.0..HEAD")
    .action(
      async (
        folder: string | undefined,
        { as, releaseNotes, ...filters }: FilterOptions & { as?: Layout; releaseNotes?: string },
      ) => {
        if (releaseNotes !== undefined) {
          if (folder !== undefined || as || Object.keys(filters).length > 0)
            throw usageError("--release-notes takes only its range, and prints to standard output");
          return printReleaseNotes(context, releaseNotes);
        }
        if (folder === undefined)
          throw usageError("name the folder to write to", [
            "gotta memory export <folder> [--as adr]",
            "gotta memory export --release-notes <range>",
          ]);
        const filter = await filterOf(context, filters);
        const { exportMemories } = await import("../../memory/export.js");
        const result = await inLibrary(context, (library) => {
          const memories = listMemories(library, filter, EVERYTHING)
            .items.reverse()
            .map((memory) => describeMemory(library, memory, context.now()));
          return exportMemories(memories, resolve(context.cwd, folder), context.cwd, as ?? "vault", (reference) =>
            library.idOf(reference),
          );
        });
        return context.print({ directory: folder, ...result }, ({ written, unchanged, kept }) =>
          [
            `Wrote ${plural(written.length, "file")} to ${folder}${unchanged.length > 0 ? `; ${unchanged.length} unchanged` : ""}.`,
            ...kept.map((name) => `Left ${name} alone, because it was edited.`),
          ].join("\n"),
        );
      },
    );
}

async function printReleaseNotes(context: Context, range: string): Promise<void> {
  const { store } = await context.session();
  const [{ log }, { briefly, explain }, { releaseNotes }] = await Promise.all([
    import("../../gitstore/code/log.js"),
    import("../../history/why.js"),
    import("../../history/release-notes.js"),
  ]);
  const commits = await log(store.repo, { options: ["--no-merges", "--topo-order"], revisions: [range] });
  const { items } = await inLibrary(context, (library) =>
    explain(library, store, { kind: "range", label: range, commits }, EVERYTHING, context.now()),
  );
  const markdown = releaseNotes(range, items, commits.map(briefly));
  context.print({ range, markdown }, () => markdown, { more: undefined });
}
