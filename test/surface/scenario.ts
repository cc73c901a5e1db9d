import { mockModel } from "../models/support.js";
import { serve } from "../support/http.js";
import { type Place, team } from "../support/place.js";
import { claudeLines, jsonl } from "../transcripts/support.js";

// biome-ignore lint/suspicious/noExplicitAny: the scenario reads ids out of it
type Run = (command: string, ...args: string[]) => Promise<any>;

/** All the JSON that was printed, by command. Receipts, warnings and errors are under their own names. */
export type Printed = Map<string, unknown[]>;

const QUOTE = "A fourth attempt floods the gateway.";
const TRAILERS = { Constraint: ["The bank locks after 4"], Rejected: ["5 | still locks"], Confidence: "high" };

export function keep(printed: Printed, name: string, value: unknown): void {
  printed.set(name, [...(printed.get(name) ?? []), value]);
}

export function runner(place: Place, printed: Printed): Run {
  return async (command, ...args) => {
    const { stdout, stderr } = await place.run(["--json", ...command.split(" "), ...args]);
    for (const line of stderr.split("\n").filter((text) => text.startsWith("{"))) {
      const value = JSON.parse(line);
      if (value.error && command !== "nonsense") throw new Error(`gotta ${command} ${args.join(" ")}: ${line}`);
      keep(printed, value.error ? "(error)" : value.warning ? "(warning)" : "(receipt)", value);
    }
    if (stdout) keep(printed, command, JSON.parse(stdout));
    return stdout && JSON.parse(stdout);
  };
}

/** One piece of work by two people, from the first read to a forget, which runs every command that prints JSON. */
export async function scenario(): Promise<Printed> {
  const printed: Printed = new Map();
  const [ana, ben] = team("ana", "ben").clones;
  const model = await mockModel();
  const place = model.setUp("openai", { place: ana });
  const run = runner(place, printed);
  let attempts = 3;
  const { url } = await serve(({ url: path }, response) => {
    response.writeHead(200, { "content-type": "text/markdown", "last-modified": "Mon, 02 Mar 2026 09:00:00 GMT" });
    const links = `See [limits](${url}/limits), [the runbook](${url}/runbook) and [the owners](${url}/owners).`;
    response.end(`# Retry ${path.slice(1)}\n\nThe retry budget is ${attempts} attempts. ${links}\n`);
  });

  place.commit({ "retry.ts": "const tries = 5;\n", "doc.md": "# Retries\n\nwe retry three times\n" });
  await run("init", "--remote", "origin");
  await run("session init", "spare");
  await run("session bind", "review");
  await track(run);
  await run("read", `${url}/runbook`);
  await run("read", `${url}/limits`);
  await run("read", place.write("../long.txt", "retry\n".repeat(300)), "--save");
  keep(printed, "(receipt)", (await place.gotta("read", "../long.txt")).receipt);
  await run("exec", "--", "git", "hash-object", "retry.ts");

  const reasons = ["--why", "The bank locks", "--rejected", "5 | still locks", "--cite", `${url}/runbook`];
  const pins = ["--file", "retry.ts", "--tag", "retry", "--confidence", "high"];
  const remember = async (...args: string[]): Promise<string> => idOf(await run("remember", ...args));
  const base = await remember("The bank locks a card after four attempts", "--kind", "constraint");
  const first = await remember("Retry at most four times", ...reasons, ...pins);
  const replacement = ["Retry at most three times", ...reasons, ...pins, "--depends-on", base, "--related", base];
  const id = idOf(await run("memory supersede", first, ...replacement));
  const twins = [await remember("Log each retry", "--kind", "directive"), await remember("Log each retry once")];
  await run("memory review");
  await run("memory amend", idOf(await run("memory consolidate", ...twins, "--text", "Log retries")), "--why", "Audit");
  place.write("retry.ts", "const tries = 3;\n");
  place.git("add", "retry.ts");
  const message = JSON.stringify({ intent: "Cap retries at 3", body: "It locked cards.", trailers: TRAILERS });
  await run("commit", "--from-json", place.write("../commit.json", message));
  await run("link", "HEAD", id, `${url}/limits`);
  await run("trailers validate", "--range", "HEAD");
  await run("trailers squash", "HEAD~1..HEAD");
  attempts = 2;
  await run("read", `${url}/runbook`, "--diff");
  await run("read", `${url}/runbook`, "--offline");

  const { user, say } = claudeLines("talk", place.dir);
  await run(
    "import",
    place.write("../talk.jsonl", jsonl(user("How many retries?"), say(QUOTE))),
    "--session",
    "review",
  );
  model.reply(JSON.stringify({ memories: [{ kind: "gotcha", text: "Gateways flood", why: "Load", quote: QUOTE }] }));
  await run("memory extract", "--dry-run", "--include-restricted");
  await run("memory extract", "--include-restricted");
  await run("memory pending");
  await run("memory pending", "--all", "--accept");
  model.reply(({ user: text }) => text.replace("we retry three times", "We retry three times."));
  await run("polish", "doc.md", "--estimate");
  await run("polish", "doc.md", "--dry-run");
  await run("polish", "doc.md", "--yes");

  await lookBack(run, id, `${url}/runbook`);
  await run("memory stale", "--refresh");
  await run("session leads", "--follow", "1");
  await run("push", "origin", "--include-restricted", "--dry-run");
  await run("push", "origin", "--include-restricted");
  await runner(ben, printed)("pull");
  await ben.gotta("notes", "append", "Looks right");
  await ben.gotta("push", "origin");
  await run("sync", "--include-restricted");
  await run("session list");
  await tidyUp(run, `${url}/limits`);
  return printed;
}

function idOf(result: { id?: string; items?: { id: string }[]; memory?: { id: string } }): string {
  return (result.items?.[0] ?? result.memory ?? result).id as string;
}

async function track(run: Run): Promise<void> {
  for (const charter of ["want", "goal"]) {
    await run(`${charter} rewrite`, "Payments that survive a retry");
    await run(`${charter} show`);
  }
  const friction = ["--severity", "high", "--kind", "tooling", "--surface", "bank", "--command", "pay"];
  friction.push("--affordance", "A dry run", "--workaround", "Staging");
  friction.push("--reproducibility", "reliable", "--resolution-state", "open");
  for (const [journal, ...flags] of [["notes"], ["logs"], ["oops", ...friction]]) {
    await run(`${journal} append`, "The retry storm starts in the worker", ...flags);
    await run(`${journal} extend`, "- one\n- two");
    await run(`${journal} show`);
  }
  const todo = idOf(await run("todo append", "Check the budget", "--section", "First"));
  await run("todo extend", "- Ask the bank\n- Write it up");
  await run("todo edit", todo, "Check the retry budget");
  for (const verb of ["check", "uncheck", "drop"]) await run(`todo ${verb}`, todo);
  await run("todo check", "Ask the bank");
  await run("todo show");
  await run("session tag", "payments");
  await run("session summary", "Retries are capped");

  await run("actor bind", "worker", "reviewer");
  for (const charter of ["want", "goal"]) await run(`${charter} rewrite`, "--actor", "worker", "Find the version");
  await run("actor launch", "worker", "--dry-run", "--", "git", "hash-object", "retry.ts");
  await run("actor launch", "worker", "--", "git", "hash-object", "retry.ts");
  for (const verb of ["stop", "settle"]) await run(`actor ${verb}`, "worker");
  await run("actor heartbeat", "reviewer");
  for (const verb of ["fail", "complete", "signoff"]) await run(`actor ${verb}`, "reviewer", "--summary", "Read it");
  await run("actor list");
  await run("actor status", "worker");
}

async function lookBack(run: Run, memory: string, source: string): Promise<void> {
  for (const view of ["show", "manifest", "timeline", "graph", "leads", "analyze", "export"])
    await run(`session ${view}`);
  await run("session scan", "retry");
  await run("recall", "retry", "--all");
  await run("brief");
  for (const target of ["retry.ts:1", "retry.ts", "HEAD", source]) await run("why", target);
  await run("why", "retry.ts", "--only", "rejected");
  await run("blame", "retry.ts");
  for (const view of ["list", "stale", "review"]) await run(`memory ${view}`);
  for (const view of ["show", "trace"]) await run(`memory ${view}`, memory);
  await run("memory export", "../vault", "--as", "vault");
  await run("memory export", "--release-notes", "HEAD~1..HEAD");
}

async function tidyUp(run: Run, source: string): Promise<void> {
  await run("session snapshot", "--include-restricted");
  await run("forget", source);
  await run("forget", source, "--yes");
  await run("session prune", "--older-than", "2100-01-01");
  await run("session delete", "spare", "--yes");
  await run("session unbind");
  await run("config set", "http.retries", "1");
  await run("config get", "http.retries");
  await run("config unset", "http.retries");
  await run("config github", "https://github.com/org/repo");
  for (const command of ["config list", "config path", "ask", "gc", "nonsense"]) await run(command);
  await run("doctor", "--offline");
}
