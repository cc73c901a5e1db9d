import { basename } from "node:path/posix";
import type { Database } from "../catalog/database.js";
import { facetsWith, factsById, under } from "../catalog/facets.js";
import { groupBy } from "../core/collections.js";
import { reachedFrom } from "../gitstore/code/head.js";
import type { CodeCommit } from "../gitstore/code/log.js";
import { visitPatches } from "../gitstore/code/patches.js";
import type { Oid } from "../gitstore/names.js";
import type { Repository } from "../gitstore/repository.js";
import type { Link } from "../session/links.js";
import { recordedShape, resemblance, type Shape, shapeOf } from "./resemblance.js";
import { keysIn, sourcesIn } from "./trailers.js";

/** How a commit came by a link, from the surest way to the least. The last three are inferred. */
export const BASES = ["recorded", "rewritten", "message", "patch-id", "content"] as const;
export type Basis = (typeof BASES)[number];

/** One memory or piece of evidence that belongs to a commit. */
export interface Attachment {
  kind: "evidence" | "memories";
  name: string;
  basis: Basis;
  /** The record that first linked it. */
  link: Link;
}

/** The most commits whose patches are read for one question. */
const MAX_COMPARED = 1000;
/** Clocks differ, but a rewrite is not made days before its original. */
const CLOCK_SLACK_MS = 86_400_000;

export function isInferred(basis: Basis): boolean {
  return BASES.indexOf(basis) >= BASES.indexOf("message");
}

/** Finds what belongs to commits, however they have been rewritten. */
export class Links {
  private readonly byCommit = new Map<string, Link[]>();

  constructor(
    private readonly db: Database,
    private readonly repo: Repository,
  ) {}

  /** The link and unlink records on these commits, in order. */
  on(commits: readonly string[]): Link[] {
    const unknown = commits.filter((commit) => !this.byCommit.has(commit));
    if (unknown.length > 0) this.load(unknown);
    return commits.flatMap((commit) => this.byCommit.get(commit) ?? []);
  }

  private load(unknown: readonly string[]): void {
    const found = factsById<Link>(
      this.db,
      facetsWith(this.db, "commit", unknown).map(({ source }) => source),
    );
    const groups = groupBy(
      found.sort((a, b) => a.clock - b.clock),
      ({ commit }) => commit as string,
    );
    for (const commit of unknown) this.byCommit.set(commit, groups.get(commit) ?? []);
  }

  /** What was linked to a commit, or to those that git's hook saw rewritten into it. */
  recorded(commit: string, seen = new Set<string>()): Attachment[] {
    if (seen.has(commit)) return [];
    seen.add(commit);
    const attachments = this.on([commit])
      .filter(({ type }) => type === "link")
      .flatMap((link): Attachment[] => [
        ...(["memories", "evidence"] as const).flatMap((kind) =>
          link[kind].map((name) => ({ kind, name, basis: "recorded" as const, link })),
        ),
        ...link.rewrites
          .flatMap((old) => this.recorded(old, seen))
          .map((attachment) => ({ ...attachment, basis: "rewritten" as const })),
      ]);
    return this.stillLinked(commit, attachments);
  }

  /**
   * All that belongs to each commit. `paths` are the files or folders that the question is about: only links
   * that touched them are compared with the commits' patches, which spares reading most patches at all.
   */
  async resolve(commits: readonly CodeCommit[], paths?: readonly string[]): Promise<Map<Oid, Attachment[]>> {
    this.on(commits.map(({ oid }) => oid));
    const inferred = await this.infer(commits, paths);
    return new Map(
      commits.map(({ oid, message }) => {
        const named = [
          ...facetsWith(this.db, "key", keysIn(message)).map(({ subject }) => subject),
          ...sourcesIn(message),
        ];
        const originals: [string, Basis][] = [
          ...named.map((from): [string, Basis] => [from, "message"]),
          ...(inferred.get(oid) ?? []),
        ];
        const borrowed = originals.flatMap(([from, basis]) =>
          from === oid ? [] : this.recorded(from).map((attachment) => ({ ...attachment, basis })),
        );
        const all = [...this.recorded(oid), ...this.stillLinked(oid, borrowed)].sort(
          (a, b) => BASES.indexOf(a.basis) - BASES.indexOf(b.basis),
        );
        return [oid, [...groupBy(all, ({ name }) => name).values()].map((same) => same[0] as Attachment)];
      }),
    );
  }

  private stillLinked(commit: string, attachments: readonly Attachment[]): Attachment[] {
    const removals = this.on([commit]).filter(({ type }) => type === "unlink");
    return attachments.filter(
      ({ kind, name, link }) =>
        !removals.some((removal) => removal.clock > link.clock && (removal.all || removal[kind].includes(name))),
    );
  }

  private async infer(
    commits: readonly CodeCommit[],
    paths: readonly string[] | undefined,
  ): Promise<Map<Oid, [Oid, Basis][]>> {
    // A link on a commit that is itself in view, or was rewritten into one, has been found already.
    const placed = new Set<string>(commits.map(({ oid }) => oid));
    for (const commit of placed)
      for (const { rewrites } of this.on([commit])) for (const old of rewrites) placed.add(old);
    const alone = commits.length === 1;
    const strays = paths && !alone ? this.on(this.touching(paths).filter((commit) => !placed.has(commit))) : undefined;
    if (strays?.length === 0 || (alone && paths && this.touching(paths).every((commit) => placed.has(commit))))
      return new Map();
    const earliest = (strays ?? []).reduce(
      (least, { authoredAt }) => Math.min(least, authoredAt),
      strays ? Number.POSITIVE_INFINITY : 0,
    );
    const compared = new Map(
      commits
        .filter(({ committedAt }) => committedAt >= earliest - CLOCK_SLACK_MS)
        .slice(0, MAX_COMPARED)
        .map((commit) => [commit.oid, commit]),
    );

    const matches: [commit: Oid, original: Oid, Basis][] = [];
    const compare = ({ oid, committedAt }: CodeCommit, shape: Shape): void => {
      for (const link of this.candidates(shape)) {
        const basis =
          link.commit !== oid && committedAt >= link.authoredAt - CLOCK_SLACK_MS ? resemblance(link, shape) : undefined;
        if (basis) matches.push([oid, link.commit, basis]);
      }
    };
    const unread: Oid[] = [];
    for (const commit of compared.values()) {
      const shape = recordedShape(commit, this.on([commit.oid]));
      if (shape) compare(commit, shape);
      else unread.push(commit.oid);
    }
    await visitPatches(this.repo, unread, (oid, patch) => {
      const commit = compared.get(oid) as CodeCommit;
      compare(commit, shapeOf(commit, patch));
    });

    const result = new Map<Oid, [Oid, Basis][]>();
    for (const [oid, found] of groupBy(matches, ([commit]) => commit)) {
      const own = new Set(this.recorded(oid).map(({ name }) => name));
      const adding = found.filter(([, original]) => this.recorded(original).some(({ name }) => !own.has(name)));
      // A commit is no rewrite of its own ancestor, however alike they are.
      const ancestors = await reachedFrom(
        this.repo,
        oid,
        adding.map(([, original]) => original),
      );
      result.set(
        oid,
        adding.filter(([, original]) => !ancestors.has(original)).map(([, original, basis]) => [original, basis]),
      );
    }
    return result;
  }

  /** The links that share a patch id, an added line or an author's time with a commit. */
  private candidates({ patchId = "", authoredAt, lines }: Shape): Link[] {
    const marks = new Set([patchId, String(authoredAt), ...[...lines.values()].flatMap((own) => [...own])]);
    const sources = facetsWith(this.db, "mark", [...marks]).map(({ source }) => source);
    return factsById<Link>(this.db, [...new Set(sources)]);
  }

  private touching(paths: readonly string[]): string[] {
    const inside = paths.flatMap((path) => {
      const { sql, values } = under("value", path);
      return this.db.rows<[string]>("subject", `FROM facets WHERE facet = 'changes' AND ${sql}`, values).flat();
    });
    const moved = facetsWith(
      this.db,
      "file",
      paths.map((path) => basename(path)),
    ).map(({ subject }) => subject);
    return [...new Set([...inside, ...moved])];
  }
}
