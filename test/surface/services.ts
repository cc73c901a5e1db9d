import { spawn } from "node:child_process";
import { once } from "node:events";
import { PAGES, paged, post, start as startGithub } from "../providers/github/service.js";
import { start as startGrafana } from "../providers/grafana/service.js";
import { start as startJira } from "../providers/jira/service.js";
import { CLI, Place } from "../support/place.js";
import { keep, type Printed, runner } from "./scenario.js";

const ASKING = `module.exports = { apiVersion: 1, ask: { docs: {
  summary: "The docs", answer: async () => ({ title: "Retries", payload: "Three.", mediaType: "text/markdown" }),
} } };`;

/**
 * What needs a service, a plugin or a port. All providers' commands are made by the same few functions in
 * src/plugins/provider, so one command of each sort stands for the rest.
 */
export async function servicesScenario(): Promise<Printed> {
  const printed: Printed = new Map();
  await Promise.all([github, jira, grafana, askAndView].map((part) => part(printed)));
  return printed;
}

async function github(printed: Printed): Promise<void> {
  const hits = [post(1, "Too many.", { title: "Retry storm", state: "open" })];
  const { place, token } = await startGithub({
    [`GET /api/v3/user/orgs?${PAGES}`]: () => [],
    [`GET /api/v3/search/issues?q!&${PAGES}`]: (call) => paged(call, hits, (items) => ({ items, total_count: 2 })),
  });
  const run = runner(place, printed);
  await run("github get", "acme/pay#1");
  await run("search", "github:retry");
  for (const flags of [[], ["--apply"]]) await run("github comment", "acme/pay#1", "--body", "Capped.", ...flags);
  await run("github status");
  await runner(place.with({ GOTTA_GITHUB_TOKEN: "expired" }), printed)("github status");
  const loggedOut = place.with({ GOTTA_GITHUB_TOKEN: undefined });
  const login = await loggedOut.run(["--json", "github", "auth", "--with-token"], token);
  keep(printed, "github auth", JSON.parse(login.stdout));
  await runner(loggedOut, printed)("github auth logout");
}

/** A search with a service's own flags, a list that is not stored, and a `payload` whose form is documented. */
async function jira(printed: Printed): Promise<void> {
  const run = runner((await startJira()).place, printed);
  await run("jira search", "retry");
  await run("jira link-types");
  await run("jira transition", "PAY-12", "--to", "Start");
}

/** The one query whose items are not hits. */
async function grafana(printed: Printed): Promise<void> {
  const run = runner((await startGrafana()).place, printed);
  const queries = { "prom-main": "up", "loki-main": '{job="api"}', pg: "SELECT 1" };
  for (const [source, query] of Object.entries(queries)) await run("grafana query", query, "--datasource", source);
}

async function askAndView(printed: Printed): Promise<void> {
  const place = Place.repo().with({ TEST_COLD: "1" });
  const plugin = place.write("../home/asking.cjs", ASKING);
  place.write("../home/gotta.toml", `[plugins]\npackages = ${JSON.stringify([plugin])}\n`);
  const run = runner(place, printed);
  await run("ask");
  await run("ask docs", "how many retries");

  const viewer = spawn(process.execPath, [CLI, "--json", "ui"], { cwd: place.dir, env: place.env });
  const exited = once(viewer, "exit");
  const [output] = await Promise.race([once(viewer.stdout, "data"), once(viewer.stderr, "data")]);
  viewer.kill();
  await exited;
  keep(printed, "ui", JSON.parse(String(output)));
}
