import { codeOf, GottaError, messageOf } from "../core/errors.js";
import { toJson } from "./terminal.js";

export interface Failure {
  exitCode: number;
  text: string;
}

const SYSTEM_ERRORS: Record<string, [code: string, hint: string]> = {
  EACCES: ["read-only", "Check the permissions of that path."],
  EPERM: ["read-only", "Check the permissions of that path."],
  EROFS: ["read-only", "That file system is read-only."],
  EBUSY: ["busy", "Close the program that is using that path, and run the command again."],
  ENOSPC: ["disk-full", "Free some space and run the command again."],
  EDQUOT: ["disk-full", "Free some space and run the command again."],
};

/** A failure that is neither the user's mistake nor a bug. */
function ofTheSystem(thrown: unknown): GottaError | undefined {
  const native = /^Cannot find module '(@libsql\/[\w-]+)'/.exec(messageOf(thrown))?.[1];
  if (native)
    return new GottaError("cannot-run", `this command needs SQLite, and its package ${native} is not installed`, {
      hint: "Install gotta again, without --omit=optional. It is built for Linux, macOS and Windows on x64, and for Linux and macOS on Arm.",
    });
  const system = SYSTEM_ERRORS[codeOf(thrown) ?? ""];
  return system && new GottaError(system[0], messageOf(thrown), { hint: system[1] });
}

/** The one place where an error becomes words and an exit status. */
export function describeFailure(thrown: unknown, { json, debug }: { json: boolean; debug: boolean }): Failure {
  const error = thrown instanceof GottaError ? thrown : (ofTheSystem(thrown) ?? thrown);
  const { code, message, hints, exitCode } =
    error instanceof GottaError
      ? error
      : {
          code: "internal",
          message: messageOf(error),
          hints: ["This is a bug in gotta. GOTTA_DEBUG=1 shows where it happened."],
          exitCode: 3,
        };
  const origin = code === "plugin-failed" ? (thrown as Error).cause : thrown;
  const stack = debug && origin instanceof Error ? origin.stack : undefined;
  if (json) return { exitCode, text: toJson({ error: { code, message, hints, stack } }) };
  const lines = [`gotta: ${message} [${code}]`, ...hints.map((hint) => `  ${hint}`)].map((line) =>
    line.replaceAll("\n", "␊"),
  );
  return { exitCode, text: [...lines, ...(stack ? [stack] : [])].join("\n") };
}
