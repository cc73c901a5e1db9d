import { GottaError } from "../../core/errors.js";
import { gitFailure, gitMessage, runGit } from "../git.js";
import type { Oid } from "../names.js";
import type { Repository } from "../repository.js";

export interface FileChange {
  /** A, M, D, R or T. */
  status: string;
  path: string;
  /** The name before a rename. */
  from?: string | undefined;
}

/** A commit of the user's own history. */
export interface CodeCommit {
  oid: Oid;
  tree: Oid;
  parents: Oid[];
  author: string;
  email: string;
  /** Milliseconds. */
  authoredAt: number;
  committedAt: number;
  message: string;
  /** With --left-right, whether only the left side reaches it. */
  left: boolean;
  /** With --walk-reflogs, what made it. */
  action: string;
  /** With --name-status. */
  files: FileChange[];
}

const FIELDS = ["%x01%m", "%H", "%T", "%P", "%an", "%ae", "%at", "%ct", "%gs", "%B"];
/** None of the user's display settings may change what is parsed. */
const PLAIN = ["--literal-pathspecs", "-c", "log.follow=false", "-c", "diff.relative=false", "log", "-z", "--root"];
const STEADY = ["--no-show-signature", "--no-notes", "--no-color", "--no-decorate", "--encoding=UTF-8"];

const BY_ID = ["--no-walk=unsorted", "--ignore-missing"];

export interface LogQuery {
  options?: readonly string[];
  /** Revisions and ranges. They may come from the user. */
  revisions: readonly string[];
  paths?: readonly string[];
}

export async function log(repo: Repository, { options = [], revisions, paths = [] }: LogQuery): Promise<CodeCommit[]> {
  if (revisions.length === 0) return [];
  const bad = revisions.find((revision) => /^-|\n|^$/.test(revision));
  if (bad !== undefined) throw unknownRevision(bad);
  const { status, stdout, stderr } = await runGit(
    repo.place,
    logArguments(options, paths),
    `${revisions.join("\n")}\n`,
  );
  if (status === 0) return parseLog(stdout);
  if (/bad revision|bad object|unknown revision|Invalid (?:revision|symmetric)/.test(stderr))
    throw unknownRevision(revisions.join(" "), stderr);
  throw gitFailure(stderr);
}

function logArguments(options: readonly string[], paths: readonly string[] = []): string[] {
  return [...PLAIN, ...STEADY, `--format=${FIELDS.join("%x00")}`, ...options, "--stdin", "--", ...paths];
}

/** These commits, in this order, without those that are not in the repository. */
export function commitsById(
  repo: Repository,
  oids: readonly Oid[],
  options: readonly string[] = [],
): Promise<CodeCommit[]> {
  return log(repo, { options: [...BY_ID, ...options], revisions: oids });
}

/** The same for ids that are still being found, so that git starts up meanwhile. */
export async function commitsOnceKnown(repo: Repository, coming: Promise<readonly Oid[]>): Promise<CodeCommit[]> {
  const input = coming.then((oids) => oids.map((oid) => `${oid}\n`).join(""));
  const [oids, { status, stdout, stderr }] = await Promise.all([
    coming,
    runGit(repo.place, logArguments(BY_ID), input),
  ]);
  // Given no id, git would show HEAD.
  if (oids.length === 0) return [];
  if (status !== 0) throw gitFailure(stderr);
  return parseLog(stdout);
}

export function unknownRevision(revision: string, stderr?: string): GottaError {
  return new GottaError(
    "unknown-revision",
    `${JSON.stringify(revision.slice(0, 200))} is not a commit or a range here`,
    {
      hint:
        stderr && /ambiguous/.test(stderr)
          ? gitMessage(stderr)
          : "Name one as git does, such as HEAD~2, a commit id or main..HEAD.",
    },
  );
}

export function subjectOf(message: string): string {
  return (message.trimStart().split(/\r?\n\s*\n/, 1)[0] ?? "").replace(/\s+/g, " ").trim();
}

function parseLog(output: string): CodeCommit[] {
  const tokens = output.split("\0");
  const commits: CodeCommit[] = [];
  for (let at = 0; at < tokens.length; ) {
    const token = (tokens[at] as string).trimStart();
    if (token.startsWith("\x01")) {
      const [, oid, tree, parents = "", author = "", email = "", authored, committed, action = "", message = ""] =
        tokens.slice(at, at + FIELDS.length);
      const times = { authoredAt: Number(authored) * 1000, committedAt: Number(committed) * 1000 };
      const ids = { oid: oid as Oid, tree: tree as Oid, parents: parents.split(" ").filter(Boolean) as Oid[] };
      commits.push({ ...ids, author, email, ...times, message, left: token[1] === "<", action, files: [] });
      at += FIELDS.length;
    } else if (/^[A-Z]\d*$/.test(token)) {
      const names = /^[RC]/.test(token) ? 2 : 1;
      const from = token[0] === "R" ? tokens[at + 1] : undefined;
      commits.at(-1)?.files.push({ status: token[0] as string, path: tokens[at + names] as string, from });
      at += names + 1;
    } else at++;
  }
  return commits;
}
