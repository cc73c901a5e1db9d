import { plural } from "../../core/collections.js";
import type { ImportResult } from "../../imports/folder.js";
import { bold, dim, oneLine } from "../kit/style.js";

export interface Report {
  dryRun: boolean;
  items: ImportResult[];
}

const MOST_SHOWN = 30;

export function hasNews({ added }: ImportResult): boolean {
  return Object.keys(added).length > 0;
}

export function describeAdded({ added }: ImportResult): string {
  return Object.entries(added)
    .map(([noun, count]) => plural(count, noun, noun.replace(/y$/, "ie").replace(/s?$/, "s")))
    .join(", ");
}

/** A dry run is for checking each one, so it leaves none out. */
function memoryRows({ memories = [] }: ImportResult, dryRun: boolean): string[] {
  const shown = dryRun ? memories : memories.slice(0, MOST_SHOWN);
  const rows = shown.map(({ title, inForce, reason }) =>
    inForce ? `  in force      ${oneLine(title, 90)}` : `  not in force  ${oneLine(title, 90)}  ${dim(`(${reason})`)}`,
  );
  const left = memories.length - shown.length;
  return left > 0 ? [...rows, `  and ${left} more: gotta memory list`] : rows;
}

export function renderImport({ dryRun, items }: Report, command: (...words: string[]) => string): string {
  const news = items.filter(hasNews);
  if (items.length === 0)
    return "No new conversation was found for this repository. For one kept elsewhere: gotta import <path>";
  if (news.length === 0) return "Nothing new: it has all been imported before.";
  const rows = news.slice(0, MOST_SHOWN).map((item) => {
    const facts = `${describeAdded(item)}, session ${item.session}`;
    const open = item.locator && !dryRun ? `${command("read", item.locator)}  ${dim(`# ${facts}`)}` : facts;
    return [bold(oneLine(item.title ?? item.path, 120)), `  ${open}`, ...memoryRows(item, dryRun)].join("\n");
  });
  const conversations = news.filter(({ kind }) => kind === "transcript").length;
  const closing = [
    news.length > MOST_SHOWN && `And ${news.length - MOST_SHOWN} more; --json lists all.`,
    items.length > news.length && `${plural(items.length - news.length, "other")} had nothing new.`,
    dryRun && "Nothing was stored: this is a dry run.",
    !dryRun &&
      conversations > 0 &&
      `Imported ${plural(conversations, "conversation")} as restricted evidence, which a push asks about. Search with: gotta recall <words>`,
  ].filter(Boolean);
  return [...rows, ...(closing.length > 0 ? ["", ...closing] : [])].join("\n");
}
