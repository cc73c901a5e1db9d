import type { Command } from "commander";
import { GottaError, usageError } from "../../core/errors.js";
import { describeWritten, displayId } from "../../memory/describe.js";
import { remember } from "../../memory/remember.js";
import { lacksCitation, lacksReason } from "../../memory/review/findings.js";
import type { Memory } from "../../session/memories.js";
import { inLibrary } from "../kit/memories.js";
import type { Context } from "../kit/plugin.js";
import { cite, repeatable } from "../kit/remembering.js";
import { oneLine } from "../kit/style.js";

interface Options {
  why?: string | undefined;
  cite?: string[];
  related?: string[];
  prune?: boolean;
  pruneUnpulled?: boolean;
}

export function registerAmend(command: Command, context: Context): void {
  command
    .command("amend <id>")
    .description("Replace a memory with a copy that has a reason or a source more; with no flag, ask for what it lacks")
    .option("--why <text>", "the reason")
    .addOption(repeatable("--cite <locator>", "more evidence: a locator, a URL or a file"))
    .addOption(repeatable("--related <id>", "a memory that it neither repeats nor contradicts"))
    .option("--prune", "drop its dangling references, and follow renamed files")
    .option("--prune-unpulled", "the same, and drop what a pull might still bring")
    .action(async (typed: string, flags: Options) => {
      const [{ absencesOf, isGone }, { amended }, session] = await Promise.all([
        import("../../memory/review/absences.js"),
        import("../../memory/review/amend.js"),
        context.session(),
      ]);
      if (flags.why?.trim() === "") throw usageError("the reason is empty");
      const { old, related, absences } = await inLibrary(context, async (library) => {
        const named = library.find(typed);
        const { status, supersededBy } = library.standing(named.id);
        // One review may print several fixes for a memory, and the first of them replaces it.
        const [heir] = supersededBy.length === 1 ? library.byIds(supersededBy) : [];
        const old = status !== "superseded" ? named : heir?.text.startsWith(named.text) ? heir : undefined;
        if (!old)
          throw usageError(
            `${displayId(named.id)} is no longer in force`,
            `See: ${context.command("memory", "show", displayId(named.id))}`,
          );
        const related = (flags.related ?? []).map((reference) => library.find(reference).id);
        return {
          old,
          related,
          absences: (await absencesOf(library, session, [{ ...old, origin: "session" }])).get(old.id) ?? [],
        };
      });
      const {
        why,
        cite: targets = [],
        prune,
        pruneUnpulled,
      } = Object.keys(flags).length > 0 ? flags : await ask(context, old);
      const dropped = absences.filter((absence) => pruneUnpulled || (prune && isGone(absence)));
      const hints: string[] = [];
      const cites = await cite(context, targets, hints);
      // A commit's files become pins, so those that have gone since are left behind.
      const bygone = absences.filter(({ field }) => old.origin === "commit" && field === "files");
      const next = amended(old, { why, cites, related }, [...dropped, ...bygone]);
      if (dropped.length === 0 && JSON.stringify(next) === JSON.stringify(amended(old, {}, bygone))) {
        return context.print({ session: session.id, items: [] }, () => `${displayId(old.id)} is unchanged.`);
      }
      // It explains what the old one did, and not the next commit.
      const items = await remember(session, [next], { background: true });
      context.print({ session: session.id, items: items.map(describeWritten) }, () =>
        [`${displayId(old.id)} is now ${displayId(items[0]?.id ?? "")}.`, ...hints].join("\n"),
      );
    });
}

async function ask(context: Context, old: Memory): Promise<Options> {
  const { onTerminal } = await import("../kit/prompt.js");
  const [noReason, noCitation] = [lacksReason(old), lacksCitation(old)];
  const answers = await onTerminal(context.terminal.stderr, async (question): Promise<Options> => {
    context.terminal.stderr.write("Press Enter to skip a question.\n");
    const title = `${oneLine(old.text)}\n`;
    const why = noReason || !noCitation ? await question(`${title}Why?`) : "";
    const source =
      why === undefined
        ? undefined
        : await question(`${noCitation && !noReason ? title : ""}Evidence (a locator, a URL or a file)?`);
    if (source === undefined) throw new GottaError("cancelled", "cancelled", { hint: "Nothing was stored." });
    return { why: why || undefined, cite: source ? [source] : [] };
  });
  if (answers) return answers;
  const usage = context.command("memory", "amend", displayId(old.id));
  throw usageError("say what to add, since there is no terminal to ask on", [
    `${usage} --why <text>`,
    `${usage} --cite <locator>`,
  ]);
}
