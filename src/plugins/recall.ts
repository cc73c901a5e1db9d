import { existsSync } from "node:fs";
import { plural } from "../core/collections.js";
import { GottaError, usageError } from "../core/errors.js";
import { firstPage, type Page } from "../core/paging.js";
import { formatTime } from "../core/time.js";
import type { Store } from "../gitstore/store.js";
import { withLibrary } from "../history/library.js";
import { displayId, withModel } from "../memory/describe.js";
import { standingWord } from "../memory/standing-word.js";
import { lastUses } from "../memory/usage.js";
import { MEMORY_KINDS } from "../session/memories.js";
import { knownRepositories } from "../session/worktree-state.js";
import { type Recall, type RecallHit, type RecallQuery, recall } from "../synthesis/recall.js";
import { type FilterOptions, filterOf, withMemoryFilters } from "./kit/memories.js";
import { type PagingOptions, pagingOf, withExamples, withPaging } from "./kit/options.js";
import { type Context, definePlugin } from "./kit/plugin.js";
import { bold, dim, highlight, marked, oneLine } from "./kit/style.js";
import { toolOption } from "./kit/tools.js";

const LIMIT = 10;
const KINDS = ["memory", ...MEMORY_KINDS, "evidence", "transcript", "note", "log", "oops", "todo", "want", "goal"];
const FILTERS = ["kind", "path", "tag", "branch", "since", "until", "tool", "session", "actor"] as const;

type Hit = Omit<RecallHit, "open"> & { followCommand: string; repository: string };
type Found = Page<Hit> & Pick<Recall, "match">;
type Query = Omit<RecallQuery, "uses">;
type Search = (store: Store, flags: readonly string[], query: Query) => Promise<Found>;

interface Options extends FilterOptions, PagingOptions {
  allRepos?: boolean;
  tool?: string;
  semantic?: boolean;
  includeRestricted?: boolean;
}

export default definePlugin({
  register(command, context) {
    withExamples(
      command,
      "gotta recall why three retries",
      "gotta recall timeout --kind gotcha --path src/net",
      "gotta recall oauth --all-repos",
      "gotta recall --semantic customers billed twice",
    );
    withPaging(withMemoryFilters(command.argument("<words...>", "what to look for"), KINDS), LIMIT)
      .addOption(toolOption("only conversations with this coding agent"))
      .option("--all-repos", "cover every repository in which you have used gotta")
      .option("--semantic", "also find by meaning; sends the query and new text to the embedding model")
      .option("--include-restricted", "with --semantic: send restricted evidence too")
      .action(async (words: string[], options: Options) => {
        if (options.includeRestricted && !options.semantic)
          throw usageError(
            "--include-restricted goes with --semantic",
            "A search by words covers restricted evidence anyway.",
          );
        const { store } = await context.session();
        const query = {
          ...(await filterOf(context, options)),
          ...pagingOf(options, LIMIT),
          tool: options.tool,
          text: words.join(" "),
          now: context.now(),
        };
        const search = await searcher(context, options);
        const found = await (options.allRepos
          ? searchAll(context, store, query, search, options.semantic)
          : search(store, [], query));
        const filters = FILTERS.filter((name) => query[name] !== undefined).map((name) => `--${name}`);
        context.printPage({ query: query.text, ...found }, (page) => render(page, options.allRepos ?? false, filters));
      });
  },
});

async function searcher(context: Context, { semantic, includeRestricted = false }: Options): Promise<Search> {
  const find = semantic
    ? (await import("./kit/semantic.js")).semanticRecall(context, includeRestricted)
    : (store: Store, query: RecallQuery) => withLibrary(store, context.progress, (library) => recall(library, query));
  return async (store, flags, query) => {
    const { items, ...rest } = await find(store, { ...query, uses: lastUses(store) });
    const repository = store.repo.workTree ?? store.repo.commonDir;
    return {
      ...rest,
      items: items.map(({ open, ...hit }) => ({
        ...hit,
        repository,
        followCommand: context.command(...open, ...flags),
      })),
    };
  };
}

/** Scores of two indexes do not compare, so the repositories take turns, those with the closer kind of match first. */
async function searchAll(
  context: Context,
  here: Store,
  query: Query,
  search: Search,
  semantic = false,
): Promise<Found> {
  const top = { ...query, offset: 0, limit: query.offset + query.limit };
  const results = [await search(here, [], top)];
  const seen = new Set([here.repo.commonDir]);
  for (const folder of knownRepositories().filter((known) => existsSync(known))) {
    try {
      const store = await context.workspace().at(folder, false);
      if (!seen.has(store.repo.commonDir))
        results.push(await search(store, ["--session", folder], { ...top, formerPaths: [] }));
      seen.add(store.repo.commonDir);
    } catch (error) {
      if (!(error instanceof GottaError)) throw error;
      context.warn(`skipped ${folder}: ${error.message}`);
    }
  }
  const match =
    (["all", "literal", "some", "semantic"] as const).find((kind) =>
      results.some((result) => result.total > 0 && result.match === kind),
    ) ?? "all";
  const best = results.filter((result) => semantic || result.match === match);
  const ranked = best.flatMap(({ items }) => items.map((hit, rank) => ({ hit, rank }))).sort((a, b) => a.rank - b.rank);
  return {
    ...firstPage(
      ranked.map(({ hit }) => hit),
      query,
    ),
    total: best.reduce((sum, { total }) => sum + total, 0),
    match,
  };
}

function render(
  { query, match, total, items }: Found & { query: string },
  allRepos: boolean,
  filters: readonly string[],
): string {
  if (total === 0 && filters.length > 0)
    return `Nothing matches ${JSON.stringify(query)} within that filter. Try it without ${filters.join(" or ")}.`;
  if (total === 0)
    return `Nothing matches ${JSON.stringify(query)}. Teammates' sessions come with gotta pull${allRepos ? "" : "; --all-repos covers your other repositories"}.`;
  const head = `${plural(total, "hit")} for ${JSON.stringify(query)}${match === "some" ? dim(", none with every word") : match === "semantic" ? dim(", all by meaning") : ""}`;
  return [head, ...items.map((hit) => renderHit(hit, allRepos))].join("\n\n");
}

function renderHit(hit: Hit, allRepos: boolean): string {
  const isMemory = hit.status !== null;
  const name = [oneLine(hit.kind, 20), ...(isMemory ? [displayId(hit.id)] : [])].join(" ");
  const lines = hit.snippets.flat().filter(({ line }) => !(isMemory && line === 1));
  const facts = [
    withModel(oneLine(hit.actor ?? hit.author ?? "", 40), hit.model),
    hit.session ?? "commit trailers",
    formatTime(hit.time).slice(0, 10),
    ...(allRepos ? [hit.repository] : []),
  ];
  return [
    [
      bold(name),
      oneLine(hit.title ?? "", 160),
      hit.status && hit.status !== "active" ? highlight(`[${standingWord(hit)}]`) : "",
    ]
      .filter(Boolean)
      .join("  "),
    ...lines.map((line) => `  ${marked(line)}`),
    `  ${hit.followCommand}  ${dim(`# ${facts.join(", ")}`)}`,
  ].join("\n");
}
