import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { GottaError } from "../../core/errors.js";
import { shellCommand } from "../../core/shell.js";
import { gitFailure, runGit } from "../git.js";
import type { Oid } from "../names.js";
import type { Repository } from "../repository.js";
import { unquote } from "./patches.js";
import { lineReference } from "./worktree.js";

export interface BlamedLine {
  line: number;
  text: string;
  /** Undefined for a line that is not committed. */
  commit: Oid | undefined;
  /** Where the line was in that commit. */
  origin: { path: string; line: number };
}

/** Who last changed each line of the work tree's file, through renames and changes of white space. */
export async function blame(repo: Repository, path: string, range?: readonly [number, number]): Promise<BlamedLine[]> {
  const lines = range ? ["-L", `${range[0]},${Number.isFinite(range[1]) ? range[1] : ""}`] : [];
  const run = (...more: string[]) =>
    runGit(repo.place, ["-c", "core.quotePath=false", "blame", "--porcelain", "-w", ...more, ...lines, "--", path]);
  let result = await run();
  // A global blame.ignoreRevsFile names a file that most repositories lack.
  if (/could not open object name list/.test(result.stderr)) result = await run("--no-ignore-revs-file");
  const { status, stdout, stderr } = result;
  if (status === 0) return parseBlame(stdout);
  const length = /has only (\d+) lines?/.exec(stderr)?.[1];
  if (length)
    throw new GottaError("bad-range", `there is no line ${range?.[0]}: ${path} has ${length}`, { usage: true });
  if (/no such (?:path|ref)|[Cc]annot lstat|bad revision|unsupported file type/.test(stderr))
    throw notAFile(repo, path);
  throw gitFailure(stderr);
}

function notAFile({ workTree = "" }: Repository, path: string): GottaError {
  const error = (message: string, hint: string): GottaError => new GottaError("untracked-file", message, { hint });
  const isA = (kind: "isFile" | "isDirectory", inner: string): boolean =>
    existsSync(join(workTree, inner)) && statSync(join(workTree, inner))[kind]();
  if (isA("isDirectory", path))
    return error(
      `${path || "."} is a folder, not a file`,
      `For the reasons behind it: ${shellCommand(["gotta", "why", path || "."])}`,
    );
  const line = lineReference(path);
  if (!line || !isA("isFile", line.file))
    return error(`${path} is not a committed file`, "Check the path, or commit the file first.");
  const lines = [...new Set(line.range)].join("-");
  return error(
    `${path} names lines, not a file`,
    `Write: ${shellCommand(["gotta", "blame", line.file, "--lines", lines])}`,
  );
}

function parseBlame(output: string): BlamedLine[] {
  const blamed: BlamedLine[] = [];
  const paths = new Map<string, string>();
  let [oid, from, line] = ["", 0, 0];
  for (const row of output.split("\n")) {
    const header = /^([0-9a-f]{40,64}) (\d+) (\d+)/.exec(row);
    if (header) [oid, from, line] = [header[1] as string, Number(header[2]), Number(header[3])];
    else if (row.startsWith("filename ")) paths.set(oid, unquote(row.slice("filename ".length)));
    else if (row.startsWith("\t")) {
      const commit = /^0+$/.test(oid) ? undefined : (oid as Oid);
      blamed.push({
        line,
        text: row.slice(1).replace(/\r$/, ""),
        commit,
        origin: { path: paths.get(oid) ?? "", line: from },
      });
    }
  }
  return blamed;
}
