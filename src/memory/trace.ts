import { facetsWith } from "../catalog/facets.js";
import type { Memory } from "../session/memories.js";
import type { Library, MemoryStatus } from "./library.js";

export type Relation = "supersedes" | "depends-on" | "related" | "superseded-by" | "needed-by";

export interface TraceEdge {
  from: string;
  to: string;
  type: Relation;
  /** 1 for the root's own. */
  depth: number;
  /** Null when no memory here has that id. */
  target: { kind: string; text: string; status: MemoryStatus } | null;
}

/** Walks a memory's relations both ways, breadth first, at most `maxDepth` steps. Each relation appears once. */
export function trace(library: Library, root: Memory, maxDepth: number): TraceEdge[] {
  const edges: TraceEdge[] = [];
  const visited = new Set([root.id]);
  const drawn = new Set<string>();
  let level = [root];
  for (let depth = 1; depth <= maxDepth && level.length > 0; depth++) {
    const next: Memory[] = [];
    for (const memory of level) {
      for (const [relation, to, key] of relationsOf(library, memory)) {
        if (drawn.has(key)) continue;
        drawn.add(key);
        const [found] = library.byIds([to]);
        const target = found ? { kind: found.kind, text: found.text, status: library.standing(to).status } : null;
        edges.push({ from: memory.id, to, type: relation, depth, target });
        if (found && !visited.has(to)) next.push(found);
        visited.add(to);
      }
    }
    level = next;
  }
  return edges;
}

function relationsOf(library: Library, memory: Memory): [Relation, to: string, key: string][] {
  const { db } = library;
  const { id } = memory;
  const resolved = (references: readonly string[]): string[] =>
    references.map((reference) => library.idOf(reference) ?? reference);
  const own = (facet: string): string[] =>
    db.rows<[string]>("value", "FROM facets WHERE facet = ? AND subject = ?", [facet, id]).flat();
  const pointing = (facet: string): string[] =>
    facetsWith(db, facet, own("name"))
      .map(({ subject }) => subject)
      .filter(Boolean);
  const referrers = library.byIds(pointing("refers"));
  const naming = (field: "dependsOn" | "related"): string[] =>
    referrers.filter((other) => resolved(other[field]).includes(id)).map((other) => other.id);
  const each = (
    relation: Relation,
    ids: readonly string[],
    key: (other: string) => string,
  ): [Relation, string, string][] => ids.map((other) => [relation, other, key(other)]);
  return [
    ...each("supersedes", resolved(own("supersedes")), (other) => `${id}>${other}`),
    ...each("depends-on", resolved(memory.dependsOn), (other) => `${id}+${other}`),
    ...each("related", [...resolved(memory.related), ...naming("related")], (other) => [id, other].sort().join("~")),
    ...each("superseded-by", pointing("supersedes"), (other) => `${other}>${id}`),
    ...each("needed-by", naming("dependsOn"), (other) => `${other}+${id}`),
  ];
}
