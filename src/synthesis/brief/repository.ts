import { wholeRecords } from "../../catalog/events.js";
import { asTexts, compareText, plural } from "../../core/collections.js";
import { formatTime } from "../../core/time.js";
import { mainTitle, TRANSCRIPT_KIND } from "../../evidence/transcript.js";
import { CHARTER_STREAM } from "../../gitstore/format/charter.js";
import { ABOUT_STREAM, foldAbout } from "../../session/about.js";
import { inForce } from "../../session/charter.js";
import type { Entry, Section } from "./fit.js";
import { by, quoted, room, type Sitting } from "./sitting.js";
import { clip } from "./tokens.js";

const FOLDER_DEPTH = 2;

/** Which folders have memories in force, by the files that they are pinned to or that their commits changed. */
export function folderSection(sitting: Sitting): Section {
  const { web, globalCommand } = sitting;
  const pairs = web.db.rows<[path: string, memory: string]>(
    "path, memory",
    `FROM (SELECT value AS path, subject AS memory FROM facets WHERE facet IN ('pin', 'path')
       UNION SELECT changes.value, holds.value FROM facets AS holds CROSS JOIN facets AS changes USING (source)
       WHERE holds.facet = 'holds' AND length(holds.value) < 64 AND +changes.facet = 'changes')`,
    [],
  );
  const superseded = new Set(web.library.supersededIds());
  const folders = new Map<string, Set<string>>();
  for (const [path, memory] of pairs.filter(([, memory]) => !superseded.has(memory))) {
    const parts = path.split("/");
    // A pin with no extension is most likely a folder itself.
    const folder = (parts.at(-1)?.includes(".") ? parts.slice(0, -1) : parts).slice(0, FOLDER_DEPTH).join("/") || ".";
    folders.set(folder, (folders.get(folder) ?? new Set()).add(memory));
  }
  const entries = [...folders]
    .sort(([a, x], [b, y]) => y.size - x.size || compareText(a, b))
    .slice(0, room(sitting, 100))
    .map(
      ([folder, { size }]): Entry => ({
        id: folder,
        render: (width) => `- ${clip(folder, width)}: ${plural(size, "memory", "memories")}`,
      }),
    );
  return {
    name: "folders",
    heading: "Where memories are (gotta why <folder> shows them)",
    entries,
    total: folders.size,
    noun: ["folder", "folders"],
    command: globalCommand("why", "."),
    worth: 90,
    decay: 0.1,
  };
}

/** Each session's last event, and the titles of its conversations. Only the sessions that can fit are looked into. */
const LATEST_SESSIONS = `FROM (
  SELECT session, at, total,
    (SELECT iif(kind = '${TRANSCRIPT_KIND}', clock / 1000, at) FROM events
      WHERE events.session = latest.session ORDER BY at DESC, clock DESC LIMIT 1) AS stored,
    (SELECT json_group_array(title) FROM (
      SELECT json ->> 'title' AS title FROM refs CROSS JOIN sources INDEXED BY sources_by_reader CROSS JOIN items ON items.id = item
      WHERE refs.session = latest.session AND refs.actor GLOB '*.transcript'
        AND (sources.session, search, sources.actor) = (refs.session, 0, refs.actor) AND json ->> '$.details.part' = 1
      ORDER BY sources.clock)) AS titles
  FROM (SELECT session, at, count(*) OVER () AS total
    FROM (SELECT session, (SELECT max(at) FROM events WHERE events.session = refs.session) AS at FROM refs GROUP BY session)
    WHERE at NOTNULL ORDER BY at DESC, session LIMIT ?) AS latest
  ORDER BY at DESC, session)`;

export function sessionsSection(sitting: Sitting): Section {
  const { web, globalCommand } = sitting;
  const sessions = web.db.rows<[session: string, at: number, total: number, stored: number, titles: unknown]>(
    "session, at, total, stored, json(titles)",
    LATEST_SESSIONS,
    [room(sitting, 300)],
  );
  const day = (time: number): string => formatTime(new Date(time).toISOString()).slice(0, 10);
  const entries = sessions.map(([session, at, , stored, titles]): Entry => {
    const records = wholeRecords(web.db, session, CHARTER_STREAM);
    const [want, goal] = (["want", "goal"] as const).map((kind) => inForce(records, kind).at(0));
    const said = foldAbout(wholeRecords(web.db, session, ABOUT_STREAM)).summary ?? want ?? goal;
    // A session ranks by when its conversation was held. `session list` has the day on which that was written here.
    const imported = day(stored) === day(at) ? "" : `, imported ${day(stored)}`;
    const head = `- ${globalCommand("brief", "--session", session)}  # ${day(at)}${imported}`;
    const title = mainTitle(asTexts(titles));
    const render = (width: number): string => {
      if (said) return `${head}\n  (${by(said)}): ${clip(said.text, width)}`;
      return title ? `${head}\n  ${quoted(title, width)} [RESTRICTED]` : head;
    };
    return { id: session, render };
  });
  const noun: Section["noun"] = ["session", "sessions"];
  return {
    name: "sessions",
    heading: "Latest sessions",
    entries,
    total: sessions[0]?.[2] ?? 0,
    noun,
    command: globalCommand("session", "list"),
    worth: 95,
    decay: 0.3,
  };
}
