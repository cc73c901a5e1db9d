import { usageError } from "../../core/errors.js";
import type { Values } from "../kit/flags.js";
import { LIMIT_FLAG, limitOf } from "../kit/pages.js";
import type { Answer, ProviderContext } from "../kit/provider.js";
import { listing } from "../kit/resources.js";
import { APIS, connect } from "./api.js";
import { visibilityOfList } from "./files.js";
import { type FileQuery, hitOf, listFiles, literal } from "./lists.js";
import { type Product, parseAddress } from "./locators.js";

export const SCOPE_FLAGS = {
  drive: { value: "id", help: "only in this shared drive; gotta gdrive drives lists them" },
  ...LIMIT_FLAG,
} as const;

export const SEARCH_FLAGS = {
  mode: { choices: ["auto", "title", "content"], help: "where to look (default: auto, titles and then content)" },
  ...SCOPE_FLAGS,
} as const;

/** The queries that find files with every word of `text`. */
function queriesFor(text: string, mode: string, mimeType: string | undefined): FileQuery[] {
  // Even inside a value, double quotes are an operator, and have no escape.
  const words = text.split(/[\s"]+/).filter(Boolean);
  if (words.length === 0) throw usageError("there is no word in that text to search for");
  const filters = [...(mimeType ? [`mimeType = ${literal(mimeType)}`] : []), "trashed = false"];
  const within = (field: string): string =>
    [...words.map((word) => `${field} contains ${literal(word)}`), ...filters].join(" and ");
  return [
    ...(mode === "content" ? [] : [{ q: within("name"), orderBy: "modifiedTime desc" }]),
    ...(mode === "title" ? [] : [{ q: within("fullText") }]),
  ];
}

export function searchText(
  context: ProviderContext,
  product: Product,
  text: string,
  values: Values<typeof SEARCH_FLAGS> & { mimeType?: string },
): Promise<Answer> {
  return find(context, product, text, queriesFor(text, values.mode ?? "auto", values.mimeType), values);
}

export async function find(
  context: ProviderContext,
  product: Product,
  text: string,
  queries: readonly FileQuery[],
  values: Values<typeof SCOPE_FLAGS>,
): Promise<Answer> {
  const driveId = values.drive === undefined ? undefined : driveIdIn(values.drive);
  const about = driveId ? `the shared drive ${driveId}` : "that search";
  const found = await listFiles(await connect(context, product), { about, queries, limit: limitOf(values), driveId });
  return listing({
    title: `${APIS[product].title} search: ${text}`,
    visibility: visibilityOfList(found.items, "internal"),
    found,
    incomplete: [found.partial && "Drive did not look in every shared drive; name one with --drive."],
    hit: hitOf,
  });
}

function driveIdIn(word: string): string {
  const address = parseAddress("gdrive", word) ?? parseAddress("gdrive", `gdrive:${word}`);
  if (!address) throw usageError("--drive takes a shared drive's id, locator or link", "See: gotta gdrive drives");
  return address.id;
}
