import { join } from "node:path";
import { Option } from "commander";
import { GottaError, usageError } from "../core/errors.js";
import { removeFile, writeAtomic } from "../core/files.js";
import { closest } from "../core/suggest.js";
import { fullRedactor } from "../evidence/redaction.js";
import { checkedOut } from "../gitstore/code/head.js";
import { commitStaged, hasStagedChanges } from "../gitstore/code/worktree.js";
import { composeMessage, sectionFromJson } from "../history/compose.js";
import { CHOICES, LORE_KEYS, type Section, type Trailer } from "../history/trailers.js";
import { withExamples } from "./kit/options.js";
import { type Context, definePlugin } from "./kit/plugin.js";
import { type Ask, askChoice, askEach, onTerminal } from "./kit/prompt.js";

interface Options {
  interactive?: boolean;
  fromJson?: string;
  dryRun?: boolean;
}

const LISTS = [
  ["Constraint", "Constraint:"],
  ["Rejected", 'Rejected, as "option | reason":'],
  ["Directive", "Directive for later changes:"],
  ["Tested", "Tested:"],
  ["Not-tested", "Not tested:"],
] as const;

export default definePlugin({
  register(command, context) {
    withExamples(
      command,
      "gotta commit -i",
      `echo '{"intent": "Cap retries at 3", "trailers": {"Rejected": ["5 | the bank locks"]}}' | gotta commit --from-json -`,
    )
      .addOption(new Option("-i, --interactive", "ask for each part on the terminal").conflicts("fromJson"))
      .option("--from-json <file>", "take intent, body and trailers from JSON; - is standard input")
      .option("--dry-run", "print the message, and commit nothing")
      .action(async ({ interactive, fromJson, dryRun = false }: Options) => {
        if (!interactive && fromJson === undefined)
          throw usageError("say where the message comes from", ["gotta commit -i", "gotta commit --from-json <file>"]);
        const store = await context.workspace().repository();
        if (!dryRun && !(await hasStagedChanges(store.repo)))
          throw new GottaError("nothing-staged", "nothing is staged", {
            hint: "Stage the changes with git add first.",
          });
        const section =
          fromJson === undefined
            ? await askSection(context)
            : sectionFromJson(await context.text([], { fromFile: fromJson }));
        const { id, message } = composeMessage(section);
        warnOfNearMisses(context, section);
        const { value: safe, kinds } = fullRedactor(context.settings(), context.env).text(message);
        if (dryRun && kinds.length === 0)
          return context.print({ id, commit: null, message }, () => message, { more: undefined });

        // It stays if the commit fails, so that nothing typed is lost.
        const file = join(store.repo.gitDir, "gotta", "COMMIT_MESSAGE");
        writeAtomic(file, safe);
        const hint = `The message is kept. To use it: git commit --edit --file ${file}`;
        if (kinds.length > 0)
          throw new GottaError(
            "credential-found",
            `nothing was committed: the message holds a credential (${kinds[0]})`,
            { hint },
          );
        if (!(await commitStaged(store.repo, file))) throw new GottaError("git-failed", "git commit failed", { hint });
        removeFile(file);
        const { commit } = await checkedOut(store);
        return context.print({ id, commit, message }, () => `Committed ${commit?.slice(0, 7)} with Lore-id ${id}.`);
      });
  },
});

/** Only a warning, since a project's own Tester or Released is as near to a Lore key as a typo is. */
function warnOfNearMisses(context: Context, { trailers }: Section): void {
  for (const { key } of trailers) {
    const meant = closest(key, LORE_KEYS);
    if (meant && meant.toLowerCase() !== key.toLowerCase())
      context.warn(`${key} is not a Lore trailer. Did you mean ${meant}?`);
  }
}

async function askSection(context: Context): Promise<Section> {
  if (!context.terminal.stderr.isTTY)
    throw usageError("-i needs a terminal", "Without one: gotta commit --from-json <file>");
  const section = await onTerminal(context.terminal.stderr, dialogue);
  if (section) return section;
  throw new GottaError("cancelled", "nothing was committed");
}

async function dialogue(ask: Ask): Promise<Section | undefined> {
  const subject = await ask("Intent, in one line:");
  const body = subject && (await ask("Why:"));
  if (!subject || body === undefined) return undefined;
  const trailers: Trailer[] = [];
  for (const [key, question] of LISTS) {
    const values = await askEach(ask, `${question} (Enter for none)`);
    if (!values) return undefined;
    trailers.push(...values.map((value) => ({ key, value })));
  }
  for (const [key, choices] of Object.entries(CHOICES)) {
    const value = await askChoice(ask, `${key} (${choices.join(", ")}; Enter for none):`, choices);
    if (value === undefined) return undefined;
    trailers.push({ key, value });
  }
  return { subject, body, trailers };
}
