import type { Table } from "./outline.js";
import { columnsOf, plain } from "./words.js";

export interface Endpoint {
  method: string;
  /** With its parameters as {{variables}}. */
  path: string;
  /** What the table's own cell has after the question mark. */
  query: [name: string, value: string][];
  description: string;
}

const METHODS = "GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS";
const ONLY_METHODS = new RegExp(`^(?:${METHODS})(?:[ ,/|]{1,3}(?:${METHODS})){0,6}$`, "i");
const TARGET = String.raw`(?:https?:/)?/[^\s"\\]*`;
const REQUEST = new RegExp(String.raw`\b((?:(?:${METHODS})[ ,/|]{1,3}){0,6}(?:${METHODS})) +(${TARGET})`, "g");
const PATH = new RegExp(String.raw`(?:^|[\s(])(${TARGET})`);
const PARAMETER = /\$?\{\{?([\w.-]+)(?:[:?*][^{}/]*)?\}\}?|<(?:\w+:)?([\w-]+)>|(?<=\/)(?::([A-Za-z_]\w*)|\[(\w+)\])/g;
const PATH_COLUMN = /end ?point|path|route|url|uri|chemin|request|requete|resource|ressource|point d|api|operation/;
const ABOUT_COLUMN = /descri|purpose|summary|action|role|usage|objet|\bbut\b/;
const LONGEST_CELL = 2000;

function withVariables(text: string): string {
  return text.replace(PARAMETER, (_, a, b, c, d) => `{{${a ?? b ?? c ?? d}}}`);
}

function endpoints(methods: string, target: string, description = ""): Endpoint[] {
  const [path = "", search = ""] = withVariables(target).split("?");
  const query = search.split("&").map((pair): [string, string] => {
    const [name = "", ...value] = pair.split("=");
    return [name, value.join("=")];
  });
  const names = methods.toUpperCase().match(/[A-Z]+/g) ?? [""];
  return names.map((method) => ({ method, path: path.replace(/[,;:.)]$/, ""), query, description }));
}

/** The requests that a heading, label or cell names. A path alone has an empty method. */
export function requestsIn(markdown: string): Endpoint[] {
  const text = plain(markdown.slice(0, LONGEST_CELL));
  const found = [...text.matchAll(REQUEST)].flatMap((match) => endpoints(match[1] ?? "", match[2] ?? ""));
  const path = PATH.exec(text)?.[1];
  return found.length === 0 && path && path !== "/" ? endpoints("", path) : found;
}

/** Equal for one route however its parameters are named. */
export function routeOf({ method, path }: Endpoint): string {
  const shape = path.replace(/^https?:\/\/[^/]*/, "").replace(/\{\{[\w.-]+\}\}/g, "*");
  return `${method} ${shape.replace(/\/$/, "")}`;
}

export function endpointsOf(table: Table): Endpoint[] {
  const column = columnsOf(table.header);
  const about = column(ABOUT_COLUMN);
  if (column(PATH_COLUMN) < 0 && column(/method|verb/) < 0) return [];
  // A table of fields or of errors may say which endpoint each row is for.
  if (/^(?:field|champ|param|filt|error|erreur|status|code)/.test(plain(table.header[0] ?? "").toLowerCase()))
    return [];
  if (column(/^(?:fields?|champs?|parameter|parametre)$/) >= 0 && column(/^(?:requi|obligatoire|type)/) >= 0) return [];
  const named = column(/end ?point|path|route|url|uri|chemin/);
  return table.rows.flatMap((row) => {
    const texts = row.map((cell) => plain(cell.slice(0, LONGEST_CELL)));
    const description = texts[about] ?? "";
    const methods = texts.find((text) => ONLY_METHODS.test(text));
    if (!methods) {
      const cell = texts.find((text) => text.search(REQUEST) === 0) ?? "";
      return requestsIn(cell).map((endpoint) => ({
        ...endpoint,
        description: cell === description ? "" : description,
      }));
    }
    const relative = /^[\w{:-]\S*$/.test(texts[named] ?? "") && texts[named] !== methods ? `/${texts[named]}` : "";
    const target = [...texts, relative].map((text) => PATH.exec(text)).find((match) => match?.index === 0)?.[1];
    return target && target !== "/-" ? endpoints(methods, target, description) : [];
  });
}
