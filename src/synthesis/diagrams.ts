import { standingWord } from "../memory/standing-word.js";
import type { GraphEdge, GraphNode } from "./graph.js";

export interface Diagram {
  nodes: readonly GraphNode[];
  edges: readonly GraphEdge[];
  /** Boxes around some of the nodes, by their ids. */
  groups?: readonly { label: string; ids: readonly string[] }[];
  /** What is left out. */
  note?: string | undefined;
}

const LABEL_LENGTH = 60;

const SHAPES: Record<GraphNode["type"], { mermaid: [string, string]; dot: string }> = {
  memory: { mermaid: ["{{", "}}"], dot: "shape=hexagon" },
  commit: { mermaid: ["([", "])"], dot: "shape=ellipse" },
  source: { mermaid: ["[", "]"], dot: "shape=box" },
  revision: { mermaid: ["[[", "]]"], dot: "shape=note" },
  search: { mermaid: ["[/", "/]"], dot: "shape=parallelogram" },
  lead: { mermaid: ["(", ")"], dot: 'shape=box, style="rounded,dashed"' },
};

export function mermaid(diagram: Diagram): string {
  const { nodes, groups = [], note } = diagram;
  const names = namesOf(nodes);
  // Mermaid reads an entity's number in any label, and nothing else in it as syntax.
  const text = (label: string): string =>
    label.replace(/[^\p{L}\p{N}\p{M} ,.'/()…-]/gu, (sign) => `#${sign.codePointAt(0)};`);
  const quoted = (lines: string[]): string => `"${lines.map(text).join("<br>") || " "}"`;
  const faded = nodes.filter(({ type, status }) => type === "lead" || status === "superseded");
  return lines("flowchart LR", [
    ...nodes.map((node) => names.get(node.id) + SHAPES[node.type].mermaid.join(quoted(labelOf(node)))),
    ...groups.flatMap(({ label, ids }, index) => {
      const members = ids.flatMap((id) => names.get(id) ?? []);
      return members.length > 0
        ? [`subgraph g${index}[${quoted([short(label)])}]`, `  ${members.join("; ")}`, "end"]
        : [];
    }),
    ...drawn(diagram).map(({ from, to, type }) => {
      const arrow = type === "references" ? "-->" : `${type === "found" ? "-.->" : "-->"}|${type}|`;
      return `${names.get(from)} ${arrow} ${names.get(to)}`;
    }),
    ...(faded.length > 0
      ? ["classDef faded stroke-dasharray: 4 3", `class ${faded.map(({ id }) => names.get(id)).join(",")} faded`]
      : []),
    ...(note ? [`note[${quoted([note])}]`] : []),
  ]);
}

export function dot(diagram: Diagram): string {
  const { nodes, note } = diagram;
  const names = namesOf(nodes);
  const quoted = (parts: string[]): string =>
    `"${parts.map((part) => part.replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;")).join("\\n")}"`;
  return `${lines("digraph session {", [
    "rankdir=LR;",
    ...(note ? [`label=${quoted([note])};`] : []),
    ...nodes.map(
      (node) =>
        `${names.get(node.id)} [label=${quoted(labelOf(node))}, ${SHAPES[node.type].dot}${node.status === "superseded" ? ", style=dashed" : ""}];`,
    ),
    ...drawn(diagram).map(
      ({ from, to, type }) =>
        `${names.get(from)} -> ${names.get(to)}${type === "references" ? "" : ` [label="${type}"]`};`,
    ),
  ])}}\n`;
}

function lines(head: string, body: readonly string[]): string {
  return `${[head, ...body].join("\n  ")}\n`;
}

function namesOf(nodes: readonly GraphNode[]): Map<string, string> {
  return new Map(nodes.map(({ id }, index) => [id, `n${index}`]));
}

/** A commit is linked to all that was read before it, which would hide the rest. Where it has memories, they stand for that. */
function drawn({ nodes, edges }: Diagram): GraphEdge[] {
  const types = new Map(nodes.map(({ id, type }) => [id, type]));
  const explained = new Set(
    edges.filter(({ type, to }) => type === "linked" && types.get(to) === "memory").map(({ from }) => from),
  );
  return edges.filter(
    ({ from, to }) => types.has(from) && types.has(to) && !(explained.has(from) && types.get(to) !== "memory"),
  );
}

function labelOf({ id, type, label, kind, status, withdrawn }: GraphNode): string[] {
  if (type === "lead") return ["unread", short(label)];
  if (type === "revision") return ["revision", short(label.slice(label.lastIndexOf(", as read") + 2))];
  const head =
    type === "commit"
      ? `commit ${id.slice(0, 7)}`
      : `${kind}${status === "superseded" ? `, ${standingWord({ status, withdrawn })}` : ""}`;
  return [short(head), short(label)].filter(Boolean);
}

function short(text: string): string {
  const letters = [
    ...text
      .slice(0, 1000)
      .replace(/[\s\p{C}]+/gu, " ")
      .trim(),
  ];
  return letters.length > LABEL_LENGTH ? `${letters.slice(0, LABEL_LENGTH - 1).join("")}…` : letters.join("");
}
