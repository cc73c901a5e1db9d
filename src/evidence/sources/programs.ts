import { statSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import spawn from "cross-spawn";
import type { Env, Environment } from "../../core/environment.js";

const PATIENCE_MS = 10_000;

/** Windows spells it `Path`. */
export function pathVariable(env: Env): string {
  return Object.keys(env).find((name) => name.toUpperCase() === "PATH") ?? "PATH";
}

/** The file that a shell would run for this word. */
export function findProgram(program: string, { cwd, env }: Pick<Environment, "cwd" | "env">): string | undefined {
  const windows = process.platform === "win32";
  const isPath = /[\\/]/.test(program);
  const folders = isPath ? [cwd] : (env[pathVariable(env)] ?? "").split(delimiter).filter(Boolean);
  const endings = windows ? [...(env.PATHEXT ?? ".EXE;.CMD;.BAT").split(";"), ""] : [""];
  return folders
    .flatMap((folder) => endings.map((ending) => resolve(cwd, folder.replaceAll('"', ""), program + ending)))
    .find((path) => {
      try {
        const stats = statSync(path);
        return stats.isFile() && (windows || isPath || (stats.mode & 0o111) !== 0);
      } catch {
        return false;
      }
    });
}

/** What an optional program prints. Undefined if it is not installed, or fails. */
export function askProgram(program: string, args: readonly string[], env: Env): string | undefined {
  const { status, stdout } = spawn.sync(program, args, {
    env,
    stdio: ["ignore", "pipe", "ignore"],
    timeout: PATIENCE_MS,
  });
  return (status === 0 && stdout.toString().trim()) || undefined;
}

/** Tries to show a page in the user's browser. The caller prints the address too, so a failure is not reported. */
export function openBrowser(url: string, env: Env): void {
  const openers: Record<string, string[]> = { darwin: ["open"], win32: ["rundll32", "url.dll,FileProtocolHandler"] };
  const [program = "xdg-open", ...args] = env.BROWSER ? [env.BROWSER] : (openers[process.platform] ?? []);
  spawn(program, [...args, url], { env, stdio: "ignore", detached: true })
    .on("error", () => undefined)
    .unref();
}
