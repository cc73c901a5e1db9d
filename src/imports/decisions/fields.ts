import { plain } from "./plain.js";
import { STATUS_WORD, withBareStatus } from "./status-words.js";

export type Field = [name: string, values: string[]];

const NAMES =
  "(?:current |decision |adr )?status|state|(?:decision |creation )?date|created|(?:last )?updated|deciders?|decision[- ]makers?|authors?|owners?|tags|commit|super[sc]edes|super[sc]eded[- ]by|replaces|replaced[- ]by";
const NAME = new RegExp(`^(?:${NAMES}) ?:?$`, "i");
const LABELLED = new RegExp(`^(${NAMES}) ?[:|][ :|]*(.*)$`, "i");
const BOLD_LABEL = /^([\s>*+-]*\*\*(?:status|date)\*\*) +(?![\s:|])/i;
/** Within a line, only these capitalised labels start another field. */
const NEXT_LABEL = /[,;]? (?=(?:Status|Date|Deciders?|Authors?):)/;
const RULE = /^(?=.*\|)(?=.*-)[\s|:-]+$/;
/** With one of these, several rows are several things, and no history of one. */
const LISTING = /^(?:adr|id|#|no\.?|number|title|name|decision|option)$/i;

export function nameOf(field: string): string {
  return field
    .toLowerCase()
    .replace(/ ?:$/, "")
    .replace(/[ _]/g, "-")
    .replace("superce", "superse")
    .replace(/^(?:current|decision|creation|adr)-(?=status$|date$)/, "");
}

/** The fields that labels and tables state, and the other lines. */
export function fieldsIn(lines: readonly string[]): { fields: Field[]; rest: string[] } {
  const fields: Field[] = [];
  const rest: string[] = [];
  for (let at = 0; at < lines.length; ) {
    const [found, length] = tableAt(lines, at) ?? labelAboveAt(lines, at) ?? [labelled(lines[at] as string), 1];
    if (found.length === 0) for (const line of lines.slice(at, at + length)) rest.push(line);
    for (const [name, values] of found) if (values.some(Boolean)) fields.push([nameOf(name), values.filter(Boolean)]);
    at += length;
  }
  return { fields, rest };
}

/** Without bullets, emphasis and HTML, and without the emoji before a label. */
function bare(text: string): string {
  const untagged = withBareStatus(text).replace(/<\/?(?:b|strong|i|em|span|font|code|sub|p)\b[^<>]*>|\b__|__\b/gi, "");
  return plain(untagged.replace(/^[\s>|*+-]*[\s|]|\|\s*$/g, ""), true).replace(
    /^(?:[\p{Extended_Pictographic}\s]|\ufe0f|\u200d|:\w+:)+(?=\p{L})/u,
    "",
  );
}

function labelled(line: string): Field[] {
  return line
    .split(/<br ?\/?>/i)
    .flatMap((part) => bare(part.replace(BOLD_LABEL, "$1: ")).split(/ [·•] | \| (?=[\w ]+:)/))
    .flatMap((part) => (LABELLED.test(part) ? part.split(NEXT_LABEL) : []))
    .flatMap((part): Field[] => {
      const [, name, value = ""] = LABELLED.exec(part) ?? [];
      return name ? [[name, [value]]] : [];
    });
}

/** "Status" alone on a line, with its value below. */
function labelAboveAt(lines: readonly string[], at: number): [Field[], number] | undefined {
  const name = bare(lines[at] as string);
  if (!NAME.test(name)) return undefined;
  const below = lines[at + 1] ? 1 : 2;
  const value = bare(lines[at + below] ?? "");
  // A field may be left empty, and then what follows is something else.
  const fits = /status/i.test(name) ? STATUS_WORD.exec(value)?.index === 0 : /date/i.test(name) && /\d{4}/.test(value);
  return fits && !LABELLED.test(value) ? [[[name, [value]]], below + 1] : undefined;
}

/** A table has its names either across the top, or each to the left of its value. */
function tableAt(lines: readonly string[], at: number): [Field[], number] | undefined {
  if (!lines[at]?.includes("|") || !RULE.test(lines[at + 1] ?? "")) return undefined;
  let end = at + 2;
  while (lines[end]?.includes("|")) end++;
  const [head = [], , ...body] = lines.slice(at, end).map(cellsOf);
  const isName = (cell = ""): boolean => NAME.test(cell);
  const hasValue = isName(head[0]) && !isName(head[1]) && (STATUS_WORD.test(head[1] ?? "") || /\d/.test(head[1] ?? ""));
  const sideways = body.length === 0 || hasValue || body.some(([first]) => isName(first));
  const pairs = (cells: string[]): Field[] =>
    cells.flatMap((cell, column): Field[] =>
      column % 2 === 0 && isName(cell) ? [[cell, [cells[column + 1] ?? ""]]] : [],
    );
  const found = sideways ? [head, ...body].flatMap(pairs) : columnsOf(head, body);
  // Its cells may be labelled themselves.
  return [found.length > 0 ? found : [head, ...body].flat().flatMap(labelled), end - at];
}

function cellsOf(row: string): string[] {
  return row
    .replace(/^[\s>]*\||\|$/g, "")
    .split(/(?<!\\)\|/)
    .map((cell) => bare(cell.trim()));
}

/** Several rows are a history of statuses, each of which keeps its date so that they can be put in order. */
function columnsOf(head: readonly string[], body: readonly string[][]): Field[] {
  const names = head.map(nameOf);
  const [status, date] = [names.indexOf("status"), names.indexOf("date")];
  if (body.length > 1 && (status < 0 || head.some((cell) => LISTING.test(cell)))) return [];
  const history = body.map((row) =>
    [row[status], body.length > 1 && row[status] && row[date]].filter(Boolean).join("; "),
  );
  return head.flatMap((cell, column): Field[] =>
    NAME.test(cell) ? [[cell, column === status ? history : [body[0]?.[column] ?? ""]]] : [],
  );
}
