import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { codeOf, usageError } from "../../core/errors.js";
import { firstPage, type Paging } from "../../core/paging.js";
import { needsGit } from "../../gitstore/git.js";
import { ASPECTS, type Aspect, explain, explainUse, statementsOf, type Why } from "../../history/why.js";
import { findSubject } from "../../history/why-target.js";
import { EVERYTHING } from "../../memory/list.js";
import { noteUse } from "../../memory/usage.js";
import { choice, type PagingOptions, pagingOf, withExamples, withPaging } from "../kit/options.js";
import { type Context, definePlugin } from "../kit/plugin.js";

const LIMIT = 10;

export default definePlugin({
  register(command, context) {
    withExamples(
      command,
      "gotta why src/retry.ts:42",
      "gotta why src/payments --only constraints",
      "gotta why main..HEAD --output markdown",
      "gotta why artifact:runbook@0123deadbeef",
    );
    withPaging(context.formats(command, "markdown"), LIMIT)
      .argument(
        "<target>",
        "a line as path:42 or path:40-60, a file, a folder, a commit or a range; or a locator, for what rests on it",
      )
      .addOption(choice("--only <aspect>", "list just these, of all that is in force", ASPECTS))
      .addHelpText("after", "\n--output markdown is for a pull request; it names no restricted evidence.")
      .action(async (target: string, options: PagingOptions & { only?: Aspect }) => {
        const markdown = context.options.output === "markdown";
        const paging = pagingOf(options, markdown || options.only ? Number.POSITIVE_INFINITY : LIMIT);
        const why = await answerOrRecord(context, target, options.only ? EVERYTHING : paging);
        const store = await context.workspace().repository();
        const text = await import("./text.js");
        const pasted = markdown ? await import("./markdown.js") : undefined;
        if (options.only) {
          const page = {
            target: why.target,
            only: options.only,
            ...firstPage(statementsOf(why, options.only), paging),
          };
          noteUse(
            store,
            page.items.map(({ memory }) => memory),
            context.now(),
          );
          return pasted
            ? context.print(page, pasted.renderStatementsMarkdown, { more: undefined })
            : context.printPage(page, text.renderStatements);
        }
        noteUse(
          store,
          [...why.items.flatMap(({ memories }) => memories), ...why.pinned].map(({ id }) => id),
          context.now(),
        );
        return pasted
          ? context.print(why, pasted.renderMarkdown, { more: undefined })
          : context.printPage(why, (page) => text.renderWhy(page, store));
      });
  },
});

/** A record's id looks like a commit's, and the commit wins. */
async function answerOrRecord(context: Context, target: string, paging: Paging): Promise<Why> {
  try {
    return await answer(context, target, paging);
  } catch (error) {
    if (codeOf(error) !== "unknown-target" || !/^[0-9a-f]{6,24}$/.test(target)) throw error;
    return answer(context, `record:${target}`, paging).catch((other) => {
      throw codeOf(other) === "unknown-locator" ? error : other;
    });
  }
}

async function answer(context: Context, target: string, paging: Paging): Promise<Why> {
  const store = await context.workspace().repository();
  if (
    /^(?:artifact|content|record|https?|file|exec|stdin|transcript):/.test(target) &&
    !existsSync(resolve(context.cwd, target.replace(/:\d+$/, "")))
  ) {
    const [{ read }, { withLibrary }] = await Promise.all([
      import("../../evidence/read.js"),
      import("../../history/library.js"),
    ]);
    const { artifact } = await read(context, target, { offline: true, save: false, depth: 1 });
    if (!artifact && target.startsWith("transcript:"))
      throw usageError(
        "that conversation has several parts",
        "Name one of them, by the artifact: locator that gotta recall prints.",
      );
    return withLibrary(store, context.progress, (library) =>
      explainUse(library, store, target, artifact?.digest ?? library.find(target).id, paging, context.now()),
    );
  }
  if (store.repo.backend === "js") throw needsGit("gotta why");
  // git traces the line while SQLite loads.
  const finding = findSubject(store.repo, context.cwd, target);
  finding.catch(() => {});
  const { withLibrary } = await import("../../history/library.js");
  return withLibrary(store, context.progress, async (library) =>
    explain(library, store, await finding, paging, context.now()),
  );
}
