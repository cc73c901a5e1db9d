import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import type { Env } from "../core/environment.js";
import { codeOf, GottaError } from "../core/errors.js";

/** Where git runs, and the options that go before every subcommand. */
export interface GitPlace {
  cwd: string;
  env: Env;
  options?: readonly string[];
}

export interface GitResult {
  status: number;
  stdout: string;
  stderr: string;
}

export function startGit(place: GitPlace, args: readonly string[]): ChildProcessWithoutNullStreams {
  const child = spawn("git", [...(place.options ?? []), ...args], {
    cwd: place.cwd,
    // Some outcomes are only told apart by git's words, so they must not be translated.
    env: { ...place.env, LANGUAGE: "en", LC_MESSAGES: "C" },
    windowsHide: true,
  });
  // When git exits before it has read its input, its status tells why.
  child.stdin.on("error", () => {});
  return child;
}

/** Starts git to run on by itself, after this process has gone. */
export function startDetached(place: GitPlace, args: readonly string[]): void {
  const options = { cwd: place.cwd, env: place.env, detached: true, stdio: "ignore", windowsHide: true } as const;
  spawn("git", [...(place.options ?? []), ...args], options)
    .on("error", () => {})
    .unref();
}

/** `input` may be still to come, and git then starts up while it waits. */
export function runGit(
  place: GitPlace,
  args: readonly string[],
  input?: string | Uint8Array | Promise<string>,
): Promise<GitResult> {
  return new Promise((resolve, reject) => {
    const child = startGit(place, args);
    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    child.stdout.on("data", (chunk: Buffer) => stdout.push(chunk));
    child.stderr.on("data", (chunk: Buffer) => stderr.push(chunk));
    child.on("error", (error) => reject(codeOf(error) === "ENOENT" ? needsGit("this command") : error));
    child.on("close", (status, signal) =>
      resolve({
        status: status ?? 128,
        stdout: Buffer.concat(stdout).toString(),
        stderr: Buffer.concat(stderr).toString() || (signal ? `git was stopped by ${signal}` : ""),
      }),
    );
    if (!(input instanceof Promise)) child.stdin.end(input);
    else input.catch(() => "").then((text) => child.stdin.end(text));
  });
}

/** Runs git and returns its output; any failure is an error. */
export async function git(place: GitPlace, args: readonly string[], input?: string | Uint8Array): Promise<string> {
  const result = await runGit(place, args, input);
  if (result.status !== 0) throw gitFailure(result.stderr);
  return result.stdout;
}

export function needsGit(what: string): GottaError {
  return new GottaError("needs-git", `${what} needs the git program, which was not found`, {
    hint: "Install git 2.39 or later. Gathering, journals and search work without it.",
  });
}

/** What git said, on one line, without its advice. */
export function gitMessage(stderr: string): string {
  const lines = stderr
    .split(/[\r\n]+/)
    .map((line) => line.replace(/^(?:fatal|error): /, "").trim())
    .filter((line) => line && !line.startsWith("hint:"));
  return [...new Set(lines)].slice(0, 4).join("; ");
}

/** git gives no cause when it cannot write to a ref's lock that it has just created. */
export const NO_ROOM = /No space left|quota exceeded|Out of diskspace|couldn't write '[^']+\.lock'/i;

export function gitFailure(stderr: string): GottaError {
  const said = gitMessage(stderr);
  if (/insufficient permission|Permission denied|Read-only file system|Operation not permitted/.test(said)) {
    return readOnly(said);
  }
  if (NO_ROOM.test(stderr)) return diskFull(said);
  return new GottaError("git-failed", `git failed: ${said}`, { hint: "Check the repository with: git fsck" });
}

export function readOnly(detail: string): GottaError {
  return new GottaError("read-only", `the repository is not writable (${detail})`, {
    hint: "Nothing was stored. Fix its permissions, or keep the session elsewhere: --session <directory>",
  });
}

export function diskFull(detail: string): GottaError {
  return new GottaError("disk-full", `the disk is full (${detail})`, {
    hint: "Nothing was stored. Free some space and run the command again.",
  });
}
