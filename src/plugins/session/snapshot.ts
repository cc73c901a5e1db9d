import { relative, resolve } from "node:path";
import type { Command } from "commander";
import { plural } from "../../core/collections.js";
import { shellQuote } from "../../core/shell.js";
import type { Gate } from "../../session/carry.js";
import { INCLUDE_RESTRICTED } from "../kit/options.js";
import type { Context } from "../kit/plugin.js";

interface Options {
  includeRestricted?: boolean;
}

export function registerSnapshot(command: Command, context: Context): void {
  command
    .command("snapshot")
    .description("Write the session to .gotta/ in the work tree, to commit it on a branch")
    .option(...INCLUDE_RESTRICTED)
    .action(async (options: Options) => {
      const session = await context.session();
      const { takeSnapshot } = await import("../../session/carry.js");
      const { folder, changed } = await takeSnapshot(session, await gateFor(context, options, "written"));
      const { repo } = session.store;
      if (!repo.config.has("merge.gotta-union.driver"))
        context.warn("git has no merge driver for snapshots here; to add it: gotta init");
      const root = shellQuote(relative(context.cwd, resolve(repo.workTree ?? "", ".gotta")));
      context.print({ session: session.id, directory: folder, changed }, () =>
        changed.length > 0
          ? `Updated ${plural(changed.length, "file")} for ${folder}. To commit: git add ${root}`
          : `${folder} is up to date.`,
      );
    });
}

export async function gateFor(context: Context, options: Options, verb: string): Promise<Gate> {
  const { createGate } = await import("../kit/gate.js");
  return createGate(context, (await context.session()).store, {
    ...options,
    verb,
    override: "To include them, add --include-restricted.",
  });
}
