import type * as shapes from "../../shapes.js";
import { type Contents, isKind, pageOf } from "./contents.js";

/** What holds every word, memories first and then the latest. */
export function search({ events }: Contents, session: string, params: shapes.Params): shapes.Page<shapes.Hit> {
  const words = (params.q ?? "")
    .toLowerCase()
    .split(/[\s"]+/)
    .filter(Boolean);
  const hits = events.filter((event) => {
    const text = `${event.text} ${event.body}`.toLowerCase();
    return event.kind !== "commit" && isKind(event, params.kind) && words.every((word) => text.includes(word));
  });
  const page = pageOf(
    hits.reverse().sort((a, b) => Number(b.status !== null) - Number(a.status !== null)),
    params,
  );
  const items = page.items.map(({ kind, locator, text, status, artifactLocator, actor: author, time, body }) => ({
    ...{ kind, status, locator, artifactLocator, session, author, time },
    id: status ? locator.slice("record:".length) : (artifactLocator ?? locator),
    title: status || artifactLocator ? text : null,
    snippets: [snippetOf(body, words[0] ?? "")],
  }));
  return { ...page, items };
}

function snippetOf(body: string, word: string): shapes.Hit["snippets"][number] {
  const at = body.toLowerCase().indexOf(word);
  if (at < 0) return [];
  const start = Math.max(body.lastIndexOf("\n", at) + 1, at - 80);
  const text = body.slice(start, start + 240).split("\n", 1)[0] ?? "";
  return [{ line: body.slice(0, at).split("\n").length, text, matches: [[at - start, at - start + word.length]] }];
}
