import { createTwoFilesPatch } from "diff";
import { groupBy } from "../../../core/collections.js";
import { withTranscript } from "../../../session/transcript-actor.js";
import * as shapes from "../../shapes.js";
import { absent, contentsOf, type Exported, isKind, pageOf } from "./contents.js";
import { graphOf } from "./graph.js";
import { search } from "./search.js";

/** Like a journal, it counts back from the latest. */
function lastOf<T>(all: readonly T[], params: shapes.Params, size?: number): shapes.Page<T> {
  const page = pageOf(all.toReversed(), params, size);
  return { ...page, items: page.items.reverse() };
}

function tally(names: readonly string[]): shapes.Tally[] {
  const groups = [...groupBy(names.filter(Boolean), (name) => name)];
  return groups.map(([name, { length: count }]) => ({ name, count })).sort((a, b) => b.count - a.count);
}

/** Answers the page's questions from the export alone. */
export function answersFrom(data: Exported): shapes.Answerer {
  const contents = contentsOf(data);
  const { artifacts, bySource, stored, used, memories, commits, entries, events } = contents;
  return {
    sessions: async () => absent("The list of sessions"),
    folder: async () => absent("The code"),
    file: async () => absent("The code"),

    overview: async () => ({
      ...{ summary: data.summary, tags: data.tags, todos: data.todos, remotes: null },
      want: data.want.filter(({ current }) => current),
      goal: data.goal.filter(({ current }) => current),
      actors: [
        ...groupBy(
          events.filter(({ actor }) => actor),
          ({ actor }) => actor,
        ),
      ].map(([actor, own]) => ({
        actor,
        updatedAt: own.at(-1)?.time ?? "",
        records: {
          manifest: own.filter(({ artifactLocator }) => artifactLocator).length,
          memory: own.filter(({ status }) => status).length,
          notes: own.filter(({ kind }) => kind === "note").length,
        },
      })),
      memories: pageOf(
        memories.filter(({ status }) => status !== "superseded"),
        {},
        8,
      ),
      notes: lastOf(data.notes, {}, 4),
      oops: lastOf(data.oops, {}, 3),
    }),

    async timeline(params) {
      const shown = events.filter(
        (event) => isKind(event, params.kind) && (!params.actor || withTranscript(params.actor).includes(event.actor)),
      );
      const page = lastOf(shown, params);
      const items = page.items.map(({ body: _, ...event }) => event);
      return {
        ...page,
        items,
        actors: tally(shown.map(({ actor }) => actor)),
        kinds: tally(shown.map(({ kind }) => kind)),
      };
    },

    async evidence(params) {
      const { provider, q = "" } = params;
      const shown = artifacts.filter(
        (one) =>
          (!provider || one.provider === provider) &&
          `${one.title} ${one.locator}`.toLowerCase().includes(q.toLowerCase()),
      );
      return { ...pageOf(shown.toReversed(), params), providers: tally(shown.map((one) => one.provider)) };
    },

    graph: async (params) => graphOf(contents, params),
    search: async (params) => search(contents, data.session, params),

    memories: async (params) =>
      pageOf(
        memories.filter(({ kind, status }) => kind === (params.kind ?? kind) && status === (params.status ?? status)),
        params,
      ),

    async memory({ id = "" }) {
      const memory = memories.find((one) => one.id.startsWith(id)) ?? absent(`The memory ${id}`);
      return { memory, commits: commits.filter((commit) => commit.memories.includes(memory.id)) };
    },

    async commit({ id = "" }) {
      const found = commits.find(({ commit }) => commit.startsWith(id)) ?? absent(`The commit ${id}`);
      const own = memories.filter((memory) => found.memories.includes(memory.id));
      const evidence = found.evidence.map((digest) => used(`content:${digest}`));
      return [
        { ...found, memories: own, evidence, conversations: [], missingMemories: found.memories.length - own.length },
      ];
    },

    async read(params) {
      const entry = entries.find(({ id }) => `record:${id}` === params.locator);
      const { text, ...artifact } = entry ?? stored(params.locator);
      return {
        artifact: entry ? null : (artifact as shapes.Artifact),
        ...shapes.stretchOf(text, shapes.offsetOf(params)),
      };
    },

    async provenance({ locator }) {
      const own = stored(locator);
      const all = [...(bySource.get(own.locator) ?? []), own];
      return {
        revisions: [...new Map(all.map((one) => [one.text, { ...one, text: "" }])).values()],
        memories: memories.filter(({ cites }) => cites.some((cite) => cite.locator === own.contentLocator)),
        commits: commits.filter(({ evidence }) => evidence.includes(own.digest)),
        references: [],
      };
    },

    diff: async ({ locator, against }) =>
      createTwoFilesPatch("", "", stored(against).text, stored(locator).text, "", "", { context: 3, timeout: 5000 }) ??
      absent("A comparison of texts this different"),
  };
}
