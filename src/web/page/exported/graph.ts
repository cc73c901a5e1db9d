import type { Graph, Params } from "../../shapes.js";
import { type Contents, pageOf } from "./contents.js";

/** An export has no references between sources, so these are the edges that were recorded. */
export function graphOf(
  { memories, commits, byContent, bySource, find, stored }: Contents,
  { focus = "", limit }: Params,
): Graph {
  const source = (locator: string): string => byContent.get(locator)?.locator ?? "";
  const edges = [
    ...memories.flatMap(({ id, cites, supersedes }) => [
      ...cites.map(({ locator }) => ({ from: `record:${id}`, to: locator ?? "", type: "cites" })),
      ...supersedes.map((old) => ({ from: `record:${id}`, to: `record:${old}`, type: "supersedes" })),
    ]),
    ...commits.flatMap(({ commit: from, memories: ids, evidence }) =>
      [...ids.map((id) => `record:${id}`), ...evidence.map((digest) => source(`content:${digest}`))].map((to) => ({
        from,
        to,
        type: "linked",
      })),
    ),
  ];
  const cited = new Set(edges.flatMap(({ to, type }) => (type === "cites" ? to : [])));
  const sources = [...bySource.keys()]
    .map(stored)
    .sort((a, b) => Number(cited.has(b.locator)) - Number(cited.has(a.locator)));
  const nodes = [
    ...memories.map(({ id, text: label, kind, status }) => ({
      id: `record:${id}`,
      type: "memory",
      label,
      kind,
      status,
    })),
    ...commits.map(({ commit: id, subject: label }) => ({ id, type: "commit", label, kind: null, status: null })),
    ...sources.map(({ locator: id, title, provider: kind, artifactKind }) => ({
      ...{ id, label: title ?? id, kind, status: null },
      type: artifactKind === "discovery" ? "search" : "source",
    })),
  ];
  const fits = new Set(
    nodes
      .filter(
        ({ id, label }) => id === (find(focus)?.locator ?? focus) || label.toLowerCase().includes(focus.toLowerCase()),
      )
      .map(({ id }) => id),
  );
  const near = new Set(edges.flatMap(({ from, to }) => (fits.has(from) || fits.has(to) ? [from, to] : [])));
  const page = pageOf(
    nodes.filter(({ id }) => fits.has(id) || near.has(id)),
    {},
    Math.min(Number(limit) || 40, 300),
  );
  const shown = new Set(page.items.map(({ id }) => id));
  return { ...page, edges: edges.filter(({ from, to }) => shown.has(from) && shown.has(to)) };
}
