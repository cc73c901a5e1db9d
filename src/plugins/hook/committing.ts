import { actorId, sessionId } from "../../gitstore/names.js";
import { meantElsewhere } from "../../history/belonging.js";
import { link, linkedOf, recordRewrites, trueRewrites } from "../../history/link.js";
import { type NewCommit, newCommit } from "../../history/new-commit.js";
import { displayId } from "../../memory/describe.js";
import { runningAgent } from "../../session/context.js";
import { describeLinked } from "../../session/links.js";
import type { Session } from "../../session/session.js";
import { type Unlinked, unlinked, wroteTo } from "../../session/worktree-state.js";
import type { Context } from "../kit/plugin.js";
import { oneLine } from "../kit/style.js";

/** `name` is the session that the script found to be meant, if any has been written from this worktree. */
export async function afterCommit(context: Context, name: string | undefined, ask: boolean): Promise<void> {
  const workspace = context.workspace();
  const store = await workspace.ambient();
  const made = await newCommit(store);
  if (!made) return;
  const say = (line: string): void => context.tell(`gotta: ${line}`);
  const short = made.commit.oid.slice(0, 7);
  const gathered = name ? unlinked(store.repo, sessionId(name)) : [];
  const guessed = !context.env.GOTTA_SESSION && !wroteTo(store.repo, name ?? "", context.env);
  const memories = gathered.filter(({ kind }) => kind === "memories");
  const waiting = new Map<Unlinked, string>();
  for (const memory of memories) {
    const other = made.reworded ? "the next commit" : await meantElsewhere(store, memory, made, guessed);
    if (other) waiting.set(memory, other);
  }
  // What was read for those memories waits with them.
  const allWait = made.reworded || (memories.length > 0 && waiting.size === memories.length);
  const taken = allWait ? [] : gathered.filter((item) => !waiting.has(item));
  const linked = linkedOf(taken);
  const last = taken.at(-1);
  if (last) {
    await link(
      await workspace.session({ session: name, actor: actorId(last.actor) }),
      made.commit,
      made.patch,
      linked,
      { branch: made.branch },
    );
    say(`linked ${short} to ${describeLinked(linked)} in session ${name}`);
  }
  for (const [memory, other] of [...waiting].slice(0, 3)) {
    const id = displayId(memory.name);
    const command = `gotta link ${short}${allWait ? "" : ` ${id}`} --session ${name}`;
    say(`memory ${id} waits for ${oneLine(other)}; if it is for this one: ${command}`);
  }
  if (ask && linked.memories.length === 0) await askAbout(context, () => workspace.session({ session: name }), made);
}

async function askAbout(
  context: Context,
  open: () => Promise<Session>,
  { commit, patch, amended }: NewCommit,
): Promise<void> {
  const [{ addQuestion, closeQuestions, questionFor, significance }, { isMechanical }] = await Promise.all([
    import("../../history/questions.js"),
    import("../../history/validate.js"),
  ]);
  if (amended || isMechanical(commit) || /\[doc-skip\]|^Lore-id:/m.test(commit.message)) return;
  const { threshold, fullThreshold } = context.settings().ask;
  const score = significance(commit, patch);
  if (score < threshold) return;

  const session = await open();
  const question = questionFor(commit, score);
  // Saved first, so that it waits however the dialogue ends.
  addQuestion(session.store, question);
  const [{ onTerminal }, { answer, askWhy }] = await Promise.all([
    import("../kit/prompt.js"),
    import("../kit/asking.js"),
  ]);
  const { stderr } = context.terminal;
  // An agent can have a terminal, but nobody is there to answer.
  const given = runningAgent(context.env)
    ? undefined
    : await onTerminal(stderr, (ask) => askWhy(ask, question, score >= fullThreshold));
  if (given === "skipped") closeQuestions(session.store, [commit.oid]);
  else if (given)
    stderr.write(
      `gotta: remembered ${(await answer(session, question, given)).id.slice(0, 8)} for ${commit.oid.slice(0, 7)}\n`,
    );
  else stderr.write(`gotta: to record why: gotta memory pending ${commit.oid.slice(0, 7)} --why <text>\n`);
}

export async function afterRewrite(context: Context, cause: string): Promise<void> {
  const workspace = context.workspace();
  const store = await workspace.ambient();
  const rewrites = await trueRewrites(store.repo, cause, (await context.stdin()).toString());
  await recordRewrites(store, rewrites, (writer) => workspace.session({ session: writer }));
  (await import("../../history/questions.js")).moveQuestions(store, rewrites);
}
