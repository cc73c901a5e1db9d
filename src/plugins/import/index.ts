import { resolve } from "node:path";
import { Option } from "commander";
import { sleep } from "../../core/pool.js";
import type { FolderImporter, ImportResult } from "../../imports/folder.js";
import { importTranscripts, isFolder } from "../../transcripts/import.js";
import type { Tool } from "../../transcripts/tools.js";
import { withExamples } from "../kit/options.js";
import { type Context, definePlugin } from "../kit/plugin.js";
import { toolOption } from "../kit/tools.js";
import { renderImport } from "./text.js";

interface Options {
  tool?: Tool;
  new?: boolean;
  watch?: boolean;
  dryRun?: boolean;
  lagging?: boolean;
}

/** An agent may say that it has stopped before its last reply is in the file. */
const LAG_MS = 1500;

const FOLDERS: (() => Promise<{ default: FolderImporter }>)[] = [
  () => import("../../imports/python/index.js"),
  () => import("../../imports/decisions/index.js"),
];

export default definePlugin({
  register(command, context) {
    withExamples(
      command,
      "gotta import",
      "gotta import rollout.jsonl --session retry-review",
      "gotta import --watch --tool codex",
      "gotta import docs/adr",
    )
      .argument(
        "[path...]",
        "transcripts, Markdown decisions or a Python gotta session (default: look for this repository's conversations)",
      )
      .addOption(toolOption("read only this tool's transcripts"))
      .option("--new", "skip what this clone has read before, which is the default without a path")
      .addOption(new Option("--watch", "keep running, and import conversations as they grow").conflicts("dryRun"))
      .addOption(new Option("--lagging", "wait for the agent to finish writing").hideHelp())
      .option("--dry-run", "show what would be stored")
      .action(async (given: string[], options: Options) => {
        const paths = given.map((path) => resolve(context.cwd, path));
        if (options.watch) return (await import("./watch.js")).watch(context, paths, options.tool);
        if (options.lagging) await sleep(LAG_MS);
        let failed = false;
        const fail = (error: unknown): void => {
          failed = true;
          context.fail(error);
        };
        const items = await importAll({ ...context, fail }, paths, options);
        if (items.length > 0 || !failed)
          context.print({ dryRun: options.dryRun ?? false, items }, (result) => renderImport(result, context.command));
      });
  },
});

async function importAll(context: Context, paths: readonly string[], options: Options): Promise<ImportResult[]> {
  const { tool, dryRun = false } = options;
  const results: ImportResult[] = [];
  const rest: string[] = [];
  const mixed: string[] = [];
  for (const path of paths) {
    const importer = tool ? undefined : await importerOf(path);
    if (importer) results.push(...(await importer.run({ ...context, dryRun }, path)));
    else rest.push(path);
    if (importer && !importer.exclusive && isFolder(path)) mixed.push(path);
  }
  if (paths.length > 0 && rest.length + mixed.length === 0) return results;

  // With --session the user asks for whole conversations, wherever their turns have gone before.
  const onlyNew = options.new ?? (paths.length === 0 && context.options.session === undefined);
  const taken = await importTranscripts(context, { paths: [...rest, ...mixed], mixed, tool, onlyNew, dryRun });
  const redactions = taken.reduce((sum, one) => sum + one.redactions, 0);
  if (redactions > 0) context.receipt({ redactions });
  return [
    ...results,
    ...taken.map(({ path, session, title, locator, turns }): ImportResult => {
      return { kind: "transcript", path, session, title, locator, added: turns > 0 ? { turn: turns } : {} };
    }),
  ];
}

async function importerOf(path: string): Promise<FolderImporter | undefined> {
  for (const load of FOLDERS) {
    const importer = (await load()).default;
    if (await importer.recognises(path)) return importer;
  }
  return undefined;
}
