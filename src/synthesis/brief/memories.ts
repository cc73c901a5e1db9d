import { LISTED } from "../../catalog/filters.js";
import { withAllDoubts } from "../../history/stale.js";
import { displayId, type MemoryView, type Signal, withModel } from "../../memory/describe.js";
import { totalOf } from "../tallies.js";
import type { Entry, Section } from "./fit.js";
import { plainName, room, type Sitting } from "./sitting.js";
import { clip } from "./tokens.js";

/** What binds or warns whoever goes on comes before what only informs. */
const BINDING = ["constraint", "directive", "decision", "dead-end"];
const IS_BINDING = `kind IN (${BINDING.map((kind) => `'${kind}'`).join(", ")})`;

const DOUBTS: Record<Exclude<Signal, "age">, string> = {
  "source-changed": "its source has changed",
  drift: "its code has changed",
  expired: "it has expired",
  "superseded-dependency": "it rests on a superseded one",
  "low-confidence": "low confidence",
};

interface Found {
  ids: string[];
  total: number;
}

/** Memories in force that meet a condition: those that fit the focus, then those of this branch, then the latest. */
function inForce({ web, matched, branch }: Sitting, condition: string, limit: number): Found {
  const from = `FROM items INDEXED BY memories_by_session
    WHERE stream = 'memory' AND ${condition} AND digest NOT IN (SELECT value FROM json_each(?2))`;
  const values = [web.session, JSON.stringify(web.library.supersededIds())];
  const some = (more: string, ...listed: string[]): string[] =>
    web.db
      .rows<[string]>(
        "digest",
        `FROM (SELECT digest ${from} ${more} ORDER BY clock DESC, record DESC LIMIT ${limit})`,
        [...values, ...listed],
      )
      .flat();
  const focused = new Set(
    matched ? some(`AND digest IN ${LISTED}`, JSON.stringify(matched.memories.slice(0, limit))) : [],
  );
  const onBranch = branch
    ? some("AND digest IN (SELECT subject FROM facets WHERE facet = 'branch' AND value = ?)", branch)
    : [];
  const ids = new Set([...(matched?.memories.filter((id) => focused.has(id)) ?? []), ...onBranch, ...some("")]);
  return {
    ids: [...ids].slice(0, limit),
    total: totalOf(web.db.all(`SELECT count(DISTINCT digest) AS count ${from}`, values)),
  };
}

/** The session's decisions and its other memories, and then what holds in the rest of the repository. */
export async function memorySections(sitting: Sitting, hasSession: boolean): Promise<Section[]> {
  const { web, store, head, staleness, matched, command, globalCommand } = sitting;
  const own = { ...sitting, branch: undefined };
  const binding = inForce(own, `session = ?1 AND ${IS_BINDING}`, room(sitting, 20));
  const lessons = inForce(own, `session = ?1 AND NOT ${IS_BINDING}`, room(sitting, 150));
  const elsewhere = inForce(sitting, "session != ?1", room(sitting, hasSession ? 200 : 40));
  const memories = web.library.byIds([binding, lessons, elsewhere].flatMap(({ ids }) => ids));
  const views = new Map(
    (await withAllDoubts(web.library, store, head, memories, staleness)).map((view) => [view.id, view]),
  );
  const part = ({ ids, total }: Found): Pick<Section, "entries" | "total"> => ({
    entries: ids.map((id) => entryOf(views.get(id) as MemoryView)),
    total,
  });
  const list = ["memory", "list", "--status", "active"];
  const ownList = command(...list, ...(command().includes("--session") ? [] : ["--session", web.session]));
  const relevant = matched?.memories.includes(elsewhere.ids[0] ?? "");
  return [
    {
      name: "decisions",
      heading: "Decisions, constraints and dead ends in force",
      ...part(binding),
      noun: ["decision", "decisions"],
      command: ownList,
      worth: 110,
      decay: 0.12,
      essential: true,
    },
    {
      name: "lessons",
      heading: "Lessons",
      ...part(lessons),
      noun: ["lesson", "lessons"],
      command: ownList,
      worth: 60,
      decay: 0.2,
    },
    {
      name: "repository",
      heading: hasSession ? "In force from other sessions and commits" : "Memories in force",
      ...part(elsewhere),
      noun: hasSession ? ["memory from elsewhere", "memories from elsewhere"] : ["memory", "memories"],
      command: globalCommand(...list),
      worth: relevant || !hasSession ? 100 : 35,
      decay: hasSession ? 0.3 : 0.1,
    },
  ];
}

function entryOf({
  id,
  kind,
  text,
  author,
  model,
  time,
  why,
  rejected,
  constraints,
  directives,
  doubts,
  conflictsWith,
}: MemoryView): Entry {
  const signs = new Set(doubts.flatMap(({ signal }) => (signal === "age" ? [] : DOUBTS[signal])));
  // That a decision has stood for long is no sign that it is wrong.
  const isOld = doubts.some(({ signal }) => signal === "age");
  const marks = [
    ...(isOld ? [`since ${new Date(time).toISOString().slice(0, 7)}`] : []),
    ...(signs.size > 0 ? [`STALE: ${[...signs].join(", ")}`] : []),
    ...(conflictsWith.length > 0 ? [`IN CONFLICT with ${conflictsWith.slice(0, 3).map(displayId).join(", ")}`] : []),
  ];
  const label = `${plainName(kind)} ${displayId(id)} (${withModel(plainName(author), model)})${marks.map((mark) => ` [${mark}]`).join("")}`;
  const render = (width: number): string => `- ${label}: ${clip(text, width)}`;
  const options = rejected.map(({ option, reason }) => (reason ? `${option} (${reason})` : option));
  const reasons = Object.entries({
    Why: why ?? "",
    Rejected: options.join("; "),
    Holds: [...constraints, ...directives].join("; "),
  }).filter(([, reason]) => reason);
  const explained = (width: number): string =>
    [render(width), ...reasons.map(([name, reason]) => `  ${name}: ${clip(reason, width)}`)].join("\n");
  return { id, render, ...(reasons.length > 0 && { explained }) };
}
