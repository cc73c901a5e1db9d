import { basename, delimiter, dirname, join } from "node:path";
import type { Env } from "../core/environment.js";
import { writeAtomic } from "../core/files.js";
import { shellCommand } from "../core/shell.js";
import { pathVariable } from "../evidence/sources/programs.js";
import type { Writer } from "../gitstore/names.js";
import type { Repository } from "../gitstore/repository.js";
import type { RunFiles } from "../session/actor-runs.js";
import { withoutAgent } from "../session/context.js";
import type { Identification } from "../session/session.js";

/** The variables that make a gotta command act as this actor. */
export function identityOf({ session, actor, directory }: Identification): Env {
  // With a context of its own, it does not take over the bindings of the terminal that launched it.
  return { GOTTA_SESSION: directory ?? session, GOTTA_ACTOR: actor, GOTTA_CONTEXT_ID: `actor ${session}/${actor}` };
}

/** The agent's environment. `gotta` in it is the program that launched it, however that was installed. */
export function agentEnv(env: Env, who: Identification, files: RunFiles, gotta: readonly string[], cwd: string): Env {
  writeAtomic(join(files.bin, "gotta"), `#!/bin/sh\nexec ${shellCommand(gotta)} "$@"\n`, { mode: 0o755 });
  if (process.platform === "win32")
    writeAtomic(join(files.bin, "gotta.cmd"), `@${gotta.map((word) => `"${word}"`).join(" ")} %*\r\n`);
  const path = pathVariable(env);
  return {
    ...withoutAgent(env),
    ...identityOf(who),
    GOTTA_PROMPT_FILE: files.prompt,
    PWD: cwd,
    [path]: [files.bin, env[path]].filter(Boolean).join(delimiter),
  };
}

export interface Worktree {
  branch: string;
  /** Where it is made, unless the branch is checked out already. */
  path: string;
}

/** Beside the repository, where its searches and builds do not see a second copy. */
export function worktreeOf({ commonDir, workTree }: Repository, { session, actor }: Writer): Worktree {
  const main = basename(commonDir) === ".git" ? dirname(commonDir) : (workTree ?? commonDir);
  return { branch: `actor/${session}/${actor}`, path: join(`${main}.worktrees`, session, actor) };
}
