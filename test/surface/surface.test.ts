import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, onTestFinished, test } from "vitest";
import { commandTree, visibleBelow } from "../../scripts/lib/command-tree.js";
import { BUILT_IN } from "../../src/cli/registry.js";
import { pathOf } from "../../src/plugins/kit/examples.js";
import { connect } from "../mcp/client.js";
import { Place } from "../support/place.js";
import { commandFacts, declarationFacts, type Schema, schemaFacts } from "./facts.js";
import { expectFrozen, grown } from "./frozen.js";
import { scenario } from "./scenario.js";
import { servicesScenario } from "./services.js";
import { shapeOf } from "./shapes.js";

const SERVICES = BUILT_IN.flatMap(({ name, provider }) => (provider ? name : [])).join("|");
/** These are in services.ts, or print no JSON of their own. `config github` stands for its like. */
const NOT_RUN = new RegExp(`^(?:config )?(?:${SERVICES})\\b|^(?:search|ui|mcp|completion)\\b`);

test("commands, arguments and flags", async () => {
  await expectFrozen("commands", commandFacts(await commandTree()));
});

test("error codes", async () => {
  const table = /^\| About \| Codes \|$(.*?)^\r?$/ms.exec(readFileSync("docs/command-line.md", "utf8"))?.[1] ?? "";
  const documented = [...table.matchAll(/`([a-z-]+)`/g)].map((match) => match[1] as string);
  const sources = readdirSync("src", { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".ts"));
  const source = sources.map((path) => readFileSync(`src/${path}`, "utf8")).join("\n");
  // Another test finds the codes that the docs lack.
  await expectFrozen(
    "errors",
    documented.filter((code) => source.includes(`"${code}"`) || source.includes(`[${code}]`)),
  );
});

test("the library's exports and types", async () => {
  const values = Object.entries(createRequire(import.meta.url)("../../dist/index.cjs"));
  await expectFrozen("exports", [
    ...values.map(([name, value]) => `value ${name}: ${typeof value}`),
    ...declarationFacts(readFileSync("dist/index.d.cts", "utf8")),
  ]);
});

test("MCP tools and their inputs", async () => {
  const { client } = await connect(Place.repo());
  onTestFinished(() => client.close());
  const { tools } = await client.listTools();
  await expectFrozen(
    "mcp",
    tools.flatMap(({ name, inputSchema }) => schemaFacts(name, inputSchema as Schema)),
  );
});

test("the JSON of every command, of receipts and of the export", async () => {
  const printed = await scenario();
  const leaves = visibleBelow((await commandTree()).program).filter(({ commands }) => commands.length === 0);
  const names = leaves.map((command) => pathOf(command).replace("gotta ", ""));
  const unseen = names.filter((name) => !printed.has(name) && !NOT_RUN.test(name));
  expect(unseen, "Add these to scenario.ts").toEqual([]);
  await expectFrozen(
    "json",
    [...printed].flatMap(([name, values]) => shapeOf(name, values)),
  );
});

test("the JSON of providers, search, ask and ui", async () => {
  const printed = await servicesScenario();
  await expectFrozen(
    "services",
    [...printed].flatMap(([name, values]) => shapeOf(name, values)),
  );
});

test("a removal or a changed type is a break, and an addition is not", () => {
  const facts = (item: object): string[] => shapeOf("list", [{ items: [item] }]);
  const snapshot = grown("", facts({ id: "a", size: 1 }));
  expect(grown(snapshot, facts({ size: 2, id: "b" }))).toBe(snapshot);
  expect(grown(snapshot, facts({ id: "a", size: 1, tag: "x" }))).toContain("list .items[].tag: string\n");
  expect(() => grown(snapshot, facts({ id: "a", bytes: 1 }))).toThrow("removed: list .items[].size: number");
  expect(() => grown(snapshot, facts({ id: "a", size: "1" }))).toThrow(/changed: .*number\n +to: .*size: string/);
});

test("a new demand on the caller is a break", async () => {
  const tree = await commandTree();
  const snapshot = grown("", commandFacts(tree));
  const gc = tree.program.commands.find((command) => command.name() === "gc");
  gc?.option("--deep").argument("[folder]");
  expect(grown(snapshot, commandFacts(tree))).toContain("gotta gc --deep: switch\n");
  gc?.requiredOption("--level <n>");
  expect(() => grown(snapshot, commandFacts(tree))).toThrow("to: gotta gc: needs --level");

  const input: Schema = { type: "object", properties: { text: { type: "string" } } };
  const demanding = schemaFacts("tool", { ...input, required: ["text"] });
  expect(() => grown(grown("", schemaFacts("tool", input)), demanding)).toThrow("needs text");
});
