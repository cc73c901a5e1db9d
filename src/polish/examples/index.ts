import { type Edit, edited, inOrder } from "../edits.js";
import { marked, signatureOf } from "./block.js";
import { type Endpoint, endpointsOf, routeOf } from "./endpoints.js";
import type { Field } from "./fields.js";
import { declaredInjected, WELL_KNOWN } from "./injected.js";
import { type Block, outline, type Part, type Table } from "./outline.js";
import { request, suits } from "./request.js";
import { scopeFields } from "./scope.js";
import { FRENCH, folded, spelling } from "./words.js";

/** Shared fields repeat for each endpoint, so a small document could ask for a huge one. */
const MOST_FIELDS = 100_000;

/** The content of each table's block; nothing if there would be too much. */
function examples(parts: Part[], tables: Map<Table, Endpoint[]>, warnings: string[]): Map<Table, string[]> | undefined {
  const scopes = scopeFields(parts, tables);
  const declared = declaredInjected(parts);
  const hidden = new Set([...(declared.size > 0 ? declared : WELL_KNOWN), ...scopes.injected].map(spelling));
  const isInjected = (name: string): boolean => {
    const steps = name.split(/[.[\]]/).filter(Boolean);
    return steps.some(
      (step, at) => hidden.has(spelling(step)) || hidden.has(spelling(steps.slice(0, at + 1).join(""))),
    );
  };
  if (declared.size === 0 && tables.size > 0) {
    warnings.push(
      `No security section says which fields the server injects, so the usual ones are left out: ${WELL_KNOWN.join(", ")}. Check the examples for others.`,
    );
  }
  for (const title of scopes.unplaced) {
    warnings.push(
      `The fields under "${title}" are in no example. Name their endpoint in a heading above them, as in "POST /orders".`,
    );
  }

  const contents = new Map<Table, string[]>();
  let count = 0;
  for (const [table, endpoints] of tables) {
    const french = FRENCH.test(folded([...table.header, table.section.title].join(" ")));
    const routes = new Set(endpoints.map(routeOf));
    const requests: string[][] = [];
    for (const endpoint of endpoints) {
      const { own, shared } = scopes.of(endpoint, table);
      count += own.length + shared.length;
      if (count > MOST_FIELDS) return undefined;
      const route = routeOf(endpoint);
      // Filters are for a list: not for one of its items, nor for a request with a body of its own.
      const isFiltered =
        endpoint.method === "GET"
          ? !(route.endsWith("/*") && routes.has(route.slice(0, -2)))
          : endpoint.method === "POST" && ![...own, ...shared].some(({ place }) => place === "body");
      const applies = (field: Field): boolean =>
        field.place === "filter" ? isFiltered : suits(field, endpoint.method);
      const fields = [...own, ...(endpoints.length === 1 ? shared : shared.filter(applies))];
      requests.push(["", ...request(endpoint, fields, isInjected, french)]);
    }
    const label = french ? "**Exemples de requêtes**" : "**Request examples**";
    contents.set(table, [label, "", "```http", ...requests.flat().slice(1), "```"]);
  }
  return contents;
}

/** Adds or refreshes a block of request examples after each endpoint table. `body` has LF line ends and no front matter. */
export function withExamples(body: string): { text: string; warnings: string[] } {
  const lines = body.split("\n");
  const parts = outline(lines);
  const tables = new Map<Table, Endpoint[]>();
  const blocks = new Map<Block, Table | undefined>();
  let waiting: Table | undefined;
  for (const part of parts) {
    const endpoints = part.kind === "table" ? endpointsOf(part) : [];
    if (part.kind === "table" && endpoints.length > 0) {
      tables.set(part, endpoints);
      waiting = part;
    } else if (part.kind === "block") {
      blocks.set(part, waiting);
      waiting = undefined;
    }
  }

  const warnings: string[] = [];
  const contents = tables.size > 0 ? examples(parts, tables, warnings) : new Map<Table, string[]>();
  if (!contents) {
    const limit = MOST_FIELDS.toLocaleString("en");
    return {
      text: body,
      warnings: [`The examples would hold over ${limit} fields, so none was added. Split the document.`],
    };
  }
  if (tables.size === 0)
    warnings.push("No table lists endpoints by method and path, so there is nothing to make examples from.");

  const edits: Edit[] = [];
  for (const [{ start, end, signature, closed, section }, table] of blocks) {
    const content = table && contents.get(table);
    if (table) contents.delete(table);
    if (content && signatureOf(content) === signature) continue;
    if (!closed || signatureOf(lines.slice(start + 1, end - 1)) !== signature) {
      const where = section.title ? ` under "${section.title}"` : "";
      warnings.push(
        `The examples${where} were edited, so they are kept, though their sources have changed. Delete them and their two marks to have new ones.`,
      );
    } else if (content) edits.push({ start, end, lines: marked(content, table.indent) });
    else edits.push({ start: lines[start - 1] === "" && !lines[end] ? start - 1 : start, end, lines: [] });
  }
  for (const [{ end, indent }, content] of contents) {
    edits.push({ start: end, end, lines: ["", ...marked(content, indent), ...(lines[end]?.trim() ? [""] : [])] });
  }
  return { text: edited(lines, inOrder(edits)).join("\n"), warnings };
}
