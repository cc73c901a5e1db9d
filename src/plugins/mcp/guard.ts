import { existsSync, realpathSync, statSync } from "node:fs";
import { isAbsolute, relative, resolve, sep } from "node:path";
import { GottaError, usageError } from "../../core/errors.js";
import { shellCommand } from "../../core/shell.js";
import { hostOf, ownHosts } from "../../evidence/hosts.js";
import type { ReadGuard } from "../../evidence/read.js";
import { isIgnored } from "../../gitstore/code/worktree.js";
import type { Repository } from "../../gitstore/repository.js";
import type { Context } from "../kit/plugin.js";

/** `--allow-host` as the hosts of locators are written. A pasted link stands for its host. */
export function allowedHosts(typed: readonly string[]): string[] {
  return typed.map((host) => {
    const allowed = hostOf(/^https?:\/\//.test(host) ? host : `https://${host}`);
    if (allowed && !allowed.includes("*")) return allowed;
    throw usageError(`${JSON.stringify(host)} is not a host`, "Write it like docs.python.org or localhost:3000.");
  });
}

/** Clients may approve tools without asking, so a tool reads no file that the agent's own would have to ask for. */
export function guardFor(
  repo: Repository | undefined,
  cwd: string,
  hosts: readonly string[],
  providers: Context["providers"],
): ReadGuard {
  return {
    async file(typed) {
      const path = resolve(cwd, typed);
      const reason = existsSync(path) && (await whyNot(repo, realpathSync.native(path)));
      if (reason) throw notAllowed(`${path} ${reason}, so no tool reads it`, path);
    },

    async fetch(context, source, locator) {
      if (/^grafana:query\b/.test(locator))
        throw notAllowed("a query of a data source can change data, so no tool runs it", locator);
      const host = /^https?:/.test(locator) && hostOf(locator);
      if (!host || hosts.length === 0 || hosts.includes(host)) return;
      if (ownHosts((await context.session()).store).includes(host)) return;
      const provider = await providers.get(source.name)?.();
      if (provider?.access.account(context, {}).site === host) return;
      throw new GottaError("not-allowed", `this server is limited to certain hosts, and ${host} is not among them`, {
        hint: [
          `Read it in the shell, and from then on the tools may: ${shellCommand(["gotta", "read", locator])}`,
          `Or the user can start the server with: --allow-host ${host}`,
        ],
      });
    },
  };
}

async function whyNot(repo: Repository | undefined, real: string): Promise<string | undefined> {
  const inner = repo?.workTree === undefined ? undefined : below(repo.workTree, real);
  if (!repo || !inner) return "is outside the project's work tree";
  // macOS and Windows ignore case.
  const isGits = inner.some((part) => part.toLowerCase() === ".git");
  if (isGits || below(repo.gitDir, real) || below(repo.commonDir, real)) return "is one of git's own files";
  const stats = statSync(real);
  if (!stats.isFile() && !stats.isDirectory()) return "is neither a file nor a folder";
  return inner.length > 0 && (await isIgnored(repo, inner.join("/"))) ? "is ignored by git" : undefined;
}

/** The parts of `real` below `folder`; undefined if it is elsewhere. */
function below(folder: string, real: string): string[] | undefined {
  const path = relative(realpathSync.native(folder), real);
  const parts = path.split(sep).filter(Boolean);
  return parts[0] === ".." || isAbsolute(path) ? undefined : parts;
}

function notAllowed(message: string, target: string): GottaError {
  const command = shellCommand(["gotta", "read", target]);
  return new GottaError("not-allowed", message, { hint: `If the user permits it, use the shell: ${command}` });
}
