import type { Database } from "../catalog/database.js";
import { facetsWith, factsById } from "../catalog/facets.js";
import { groupBy } from "../core/collections.js";
import { GottaError } from "../core/errors.js";
import type { Memory } from "../session/memories.js";

export type MemoryStatus = "active" | "superseded" | "conflict";

/** Where a memory stands now. */
export interface Standing {
  status: MemoryStatus;
  /** The memories in force that took its place, through any number of steps. */
  supersededBy: string[];
  /** It is out of force, and no memory ever took its place. */
  withdrawn: boolean;
  /** Why, where a supersession said so. */
  supersededBecause: string | null;
  /** Other memories in force that supersede the same one as this. */
  conflictsWith: string[];
}

/** Two or more memories in force claim the place of one. */
export interface Conflict {
  memory: string;
  rivals: string[];
}

interface Edge {
  /** "" withdraws without a successor. */
  by: string;
  source: string;
}

/** Every memory of the repository, and which supersedes which. */
export class Library {
  private readonly edges: Map<string, Edge[]>;
  private readonly heads = new Map<string, string[]>();
  private predecessors: Map<string, { old: string }[]> | undefined;
  private foundConflicts: Conflict[] | undefined;

  constructor(readonly db: Database) {
    const from =
      "FROM facets AS edge JOIN facets AS name ON name.facet = 'name' AND name.value = edge.value WHERE edge.facet = 'supersedes'";
    const rows = db
      .rows<[string, string, string]>("name.subject, edge.subject, edge.source", from, [])
      .filter(([old, by]) => old !== by);
    this.edges = new Map(
      [...groupBy(rows, ([old]) => old)].map(([old, group]) => [old, group.map(([, by, source]) => ({ by, source }))]),
    );
  }

  /** The memories with these ids, in this order. A commit that was copied counts once. */
  byIds(ids: readonly string[]): Memory[] {
    const from = `FROM (SELECT json FROM items INDEXED BY items_by_digest
      WHERE stream = 'memory' AND digest IN (SELECT value FROM json_each(?)) ORDER BY clock)`;
    const rows = ids.length > 0 ? this.db.rows<[never]>("json(json)", from, [JSON.stringify(ids)]) : [];
    const found = new Map(rows.map(([memory]) => [(memory as Memory).id, memory as Memory]));
    return [...new Set(ids)].flatMap((id) => found.get(id) ?? []);
  }

  /** The id that a reference in a record or trailer stands for. */
  idOf(reference: string): string | undefined {
    const ids = facetsWith(this.db, "name", [reference]).map(({ subject }) => subject);
    return ids.includes(reference) ? reference : ids[0];
  }

  /** The one memory that the user means by an id, a prefix of one, or a record locator. */
  find(typed: string): Memory {
    const prefix = typed.replace(/^record:/, "").toLowerCase();
    const sql = "SELECT DISTINCT subject FROM facets WHERE facet = 'name' AND value >= ? AND value < ? LIMIT 11";
    const ids =
      prefix.length >= 4
        ? this.db.all<{ subject: string }>(sql, [prefix, `${prefix}~`]).map(({ subject }) => subject)
        : [];
    const matches = this.byIds(ids.includes(prefix) ? [prefix] : ids);
    if (matches.length === 1) return matches[0] as Memory;
    if (matches.length === 0) {
      throw new GottaError("unknown-memory", `no memory has the id ${JSON.stringify(typed.slice(0, 80))}`, {
        hint: "See them with gotta memory list; fetch teammates' with gotta pull.",
      });
    }
    throw new GottaError("ambiguous-memory", `${typed} matches several memories`, {
      hint: matches.map(({ id, text }) => `${id}  ${text.split("\n", 1)[0]?.slice(0, 80)}`),
    });
  }

  supersededIds(): string[] {
    return [...this.edges.keys()].filter((id) => !this.headsOf(id).includes(id));
  }

  /** The memories whose place this one took directly. */
  replacedBy(id: string): string[] {
    this.predecessors ??= groupBy(
      [...this.edges].flatMap(([old, edges]) => edges.map(({ by }) => ({ old, by }))),
      ({ by }) => by,
    );
    return (this.predecessors.get(id) ?? []).map(({ old }) => old).sort();
  }

  /** The memories whose place this one took, through any number of steps. */
  lineage(id: string): string[] {
    const earlier = new Set(this.replacedBy(id));
    for (const old of earlier) for (const older of this.replacedBy(old)) earlier.add(older);
    return [...earlier].filter((old) => old !== id);
  }

  standing(id: string): Standing {
    const heads = this.headsOf(id);
    if (!heads.includes(id)) {
      const reasons = factsById<{ why: string | null }>(
        this.db,
        (this.edges.get(id) ?? []).map(({ source }) => source),
      );
      return {
        status: "superseded",
        supersededBy: heads,
        withdrawn: (this.edges.get(id) ?? []).every(({ by }) => !by),
        supersededBecause: reasons.find(({ why }) => why)?.why ?? null,
        conflictsWith: [],
      };
    }
    const rivals = this.conflicts().flatMap(({ rivals }) =>
      rivals.includes(id) ? rivals.filter((rival) => rival !== id) : [],
    );
    return {
      status: rivals.length > 0 ? "conflict" : "active",
      supersededBy: [],
      withdrawn: false,
      supersededBecause: null,
      conflictsWith: [...new Set(rivals)],
    };
  }

  /** Each open conflict once, at the memory where the lines of succession part. */
  conflicts(): Conflict[] {
    if (!this.foundConflicts) {
      const forks = [...this.edges].filter(
        ([id, edges]) => new Set(edges.map(({ by }) => by)).size > 1 || this.headsOf(id).includes(id),
      );
      const all = forks
        .map(([memory]) => ({ memory, rivals: this.headsOf(memory) }))
        .filter(({ rivals }) => rivals.length > 1);
      this.foundConflicts = [...groupBy(all, ({ rivals }) => rivals.join()).values()].map(
        (same) => same[0] as Conflict,
      );
    }
    return this.foundConflicts;
  }

  /** Where the succession from `id` ends. Memories that supersede each other in a ring all stay in force. */
  headsOf(id: string): string[] {
    if (!this.edges.has(id)) return [id];
    let heads = this.heads.get(id);
    if (!heads) {
      const reached = this.reach(id);
      const ends = [...reached].filter((next) => !this.edges.has(next));
      heads = (
        ends.length > 0 ? ends.filter(Boolean) : [...reached].filter((next) => this.reach(next).has(next))
      ).sort();
      this.heads.set(id, heads);
    }
    return heads;
  }

  private reach(id: string): Set<string> {
    const reached = new Set((this.edges.get(id) ?? []).map(({ by }) => by));
    for (const next of reached) for (const { by } of this.edges.get(next) ?? []) reached.add(by);
    return reached;
  }
}
