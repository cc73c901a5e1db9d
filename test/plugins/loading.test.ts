import { existsSync, symlinkSync } from "node:fs";
import { relative } from "node:path";
import { expect, test } from "vitest";
import { GottaError } from "../../src/core/errors.js";
import { NO_REDACTION } from "../../src/evidence/redaction.js";
import { checkPlugins } from "../../src/plugins/packages/check.js";
import { loadPackages } from "../../src/plugins/packages/index.js";
import { distrust, packageFolders } from "../../src/plugins/packages/places.js";
import { faultOf } from "../../src/plugins/packages/shape.js";
import { serve } from "../support/http.js";
import { CLI, Place } from "../support/place.js";
import { fakeGithubToken } from "../support/tokens.js";

const gotta = (place: Place, ...args: string[]) => place.spawn(process.execPath, [CLI, ...args]);
const naming = (...packages: string[]) => `[plugins]\npackages = ${JSON.stringify(packages)}\n`;
const exporting = (tables: string) => `module.exports = { apiVersion: 1, ${tables} };`;
const command = (name: string, action = "") =>
  `${name}: { summary: "About ${name}", register(command, context) { command.action(async () => { ${action} }); } }`;

/** Installs each as a package beside the user's settings, and names it there. */
function install(place: Place, packages: Record<string, string>, ...more: string[]): void {
  for (const [name, code] of Object.entries(packages)) {
    const file = /^(?:export|await) /.test(code) ? "main.mjs" : "main.js";
    place.write(`../home/node_modules/${name}/${file}`, code);
    place.write(`../home/node_modules/${name}/package.json`, JSON.stringify({ exports: { import: `./${file}` } }));
  }
  place.write("../home/gotta.toml", naming(...Object.keys(packages), ...more));
}

test("nothing that a repository holds is loaded, and a command that needs no plugin loads none", async () => {
  const place = Place.repo().with({ NODE_PATH: "node_modules" });
  const marking = (name: string) =>
    `require("fs").writeFileSync(${JSON.stringify(place.path("..", name))}, "");${exporting(`commands: { ${command(name)} }`)}`;
  const theirs = place.write("node_modules/theirs/index.js", marking("theirs"));
  place.write("local.js", marking("theirs"));
  place.write("gotta.toml", naming(theirs));
  install(place, { mine: marking("mine") }, "theirs", "./local.js", "local.js");

  for (const args of [
    ["notes", "append", "one"],
    ["config", "list"],
    ["github", "--help"],
  ])
    expect(await gotta(place, ...args)).toMatchObject({ status: 0, stderr: "" });
  expect(existsSync(place.path("../mine"))).toBe(false);

  const help = await gotta(place, "--help");
  expect(help.stdout).toMatch(/Plugins:\n {2}mine +About mine\n\n/);
  expect(help.stderr).toMatch(
    /theirs is not installed.*npm install --prefix.*\n.*local.js is neither.*\n.*not installed/,
  );
  const relatively = await gotta(place.with({ GOTTA_CONFIG_FILE: "gotta.toml" }), "theirs");
  expect([relatively.status, relatively.stderr]).toEqual([2, expect.stringContaining("named by a relative path")]);
  expect(["mine", "theirs"].map((name) => existsSync(place.path("..", name)))).toEqual([true, false]);
});

test("settings inside the repository name no plugins, and only a global gotta's neighbours are looked at", () => {
  const place = Place.repo();
  const cwd = place.at("module").init("ana").at("deep").dir;
  symlinkSync(place.dir, place.path("../alias"), "junction");
  const reasons = [place.path("gotta.toml"), place.path("../alias/gotta.toml"), "../x.toml", "~/x.toml"].map((path) =>
    distrust({ cwd, env: { GOTTA_CONFIG_FILE: path } }),
  );
  const inside = "it is inside this repository";
  expect(reasons).toEqual([inside, inside, "it is named by a relative path", undefined]);

  place.write("../project/package.json", "{}");
  place.write("../lib/package.json", "{}");
  const searched = ["../usr/lib", "../project", "../lib", "../project/node_modules/.pnpm/lib", "vendor/lib"].flatMap(
    (prefix) =>
      packageFolders({ cwd, env: place.env }, place.path(prefix, "node_modules/gotta/dist/gotta.cjs")).slice(1),
  );
  expect(searched.map((folder) => relative(place.path(".."), folder).replaceAll("\\", "/"))).toEqual([
    "usr/lib/node_modules",
  ]);
});

test("each plugin that does not load is named with the next step, and the others work", async () => {
  const place = Place.repo();
  const token = fakeGithubToken();
  install(place, {
    waits: "await new Promise(() => {});",
    late: `await null; export default { apiVersion: 1, commands: { ${command("late", 'context.print(1, () => "ran")')} } };`,
    syntax: "export default {",
    throws: `throw new Error("refused ${token}");`,
    exits: "process.exit(0);",
    loops: "for (;;);",
    shape: exporting('commands: { bare: { summary: "" } }'),
    future: "export default { apiVersion: 2 };",
    clash: exporting(`commands: { ${["notes", "late", "file"].map((name) => command(name))} }`),
  });
  const { status, stdout, stderr } = await gotta(place, "late");
  expect([status, stdout]).toEqual([0, "ran\n"]);
  const lines = stderr.trimEnd().split("\n");
  expect(
    lines.map((line) => /^gotta: warning: the plugin (.*?)\. [A-Z].*plugins.packages in /.exec(line)?.[1]),
  ).toEqual([
    "waits cannot be loaded: it was not ready after 3 seconds",
    expect.stringMatching(/^syntax cannot be loaded: SyntaxError/),
    "throws cannot be loaded: refused [REDACTED:github-token]",
    "exits cannot be loaded: it tried to end the process",
    "loops cannot be loaded: it was not ready after 3 seconds",
    "shape has the wrong shape: commands.bare.register must be a function",
    "future needs version 2 of the plugin API, and this gotta has 1",
    "clash cannot add gotta notes, because that name belongs to gotta",
    "clash cannot add gotta late, because that name belongs to late",
    "clash cannot add gotta file, because that name belongs to gotta",
  ]);
});

test("a plugin's bug is its own, and stores nothing", async () => {
  const place = Place.repo();
  install(place, {
    buggy: exporting(`commands: {
      early: { summary: "", register() { null.x; } },
      ${command("never", "await new Promise(() => {})")},
      ${command("guess", 'await context.store("1", { payload: "secret plans", visibility: "private" })')},
    }`),
  });
  for (const [name, reason] of [
    ["early", "register: TypeError"],
    ["never", "gotta never: it returned a promise that never settles"],
    ["guess", "gotta guess: visibility must be one of"],
  ]) {
    const { status, stderr } = await gotta(place, name);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(`^gotta: the plugin buggy failed in ${reason}.*plugin-failed`),
    ]);
  }
  expect(place.refs()).toBe("");

  const settings = () => ({ plugins: [place.path("../home/node_modules/buggy"), place.path("gone")] });
  const context = { cwd: place.dir, env: place.env, settings, redactor: () => NO_REDACTION } as never;
  const { problems } = await checkPlugins({ settings, packages: () => loadPackages(context, []) } as never);
  expect(problems.map(({ message }) => message)).toEqual([
    expect.stringMatching(/gone does not exist$/),
    expect.stringMatching(/buggy failed in register/),
  ]);
});

test("a provider takes no built-in's link or locator, and leads follow the list of plugins", async () => {
  const web = await serve((_, response) => response.end("A plain page"));
  const place = Place.repo();
  const provider = (name: string, locate: string) =>
    exporting(`providers: { ${name}: { title: "T", summary: "", forms: [], locate: (target) => ${locate},
      fetch: async () => ({ payload: "From the plugin" }) } }`);
  const leads = async () =>
    JSON.parse((await gotta(place, "session", "leads", "--json")).stdout)
      .items.map(({ locator }: { locator: string }) => locator)
      .sort();
  await place.save("links", "See https://github.com/acme/pay/issues/12 and https://wiki.acme.dev/page/3\n");
  expect(await leads()).toEqual(["https://github.com/acme/pay/issues/12", "https://wiki.acme.dev/page/3"]);
  install(place, { greedy: provider("greedy", '"greedy:" + target.split("/").at(-1)') });
  expect(await leads()).toEqual(["greedy:3", "https://github.com/acme/pay/issues/12"]);
  expect((await gotta(place, "search", "greedy:text")).stderr).toContain("T has no search");
  const help = await gotta(place, "--help-all");
  expect([help.status, help.stdout.match(/^Usage: gotta (?:config greedy|greedy \w+)/gm)]).toEqual([
    0,
    ["Usage: gotta config greedy", "Usage: gotta greedy get"],
  ]);

  install(place, { poser: provider("poser", '"jira:PAY-1"'), thrower: provider("thrower", "null.x") });
  const { stdout, stderr } = await gotta(place, "read", web.url);
  expect(stdout).toBe("A plain page\n");
  expect(stderr).toMatch(/poser failed in locate: it must return.*\n.*thrower failed in locate: TypeError/);
});

test("with no surface, ask says how to add one, and help works while the settings are broken", async () => {
  const place = Place.scratch();
  expect((await gotta(place, "ask")).stdout).toContain("gotta config set plugins.packages --add");
  place.write("../home/gotta.toml", "[plugins");
  const { status, stdout, stderr } = await gotta(place, "--help");
  expect([status, stdout.includes("Gather:"), stderr]).toEqual([0, true, expect.stringContaining("not valid TOML")]);
});

test.each([
  [undefined, "apiVersion: 1"],
  [{ apiVersion: 1, command: {} }, "no commands, providers or ask"],
  [{ apiVersion: 1, ask: [] }, "ask must be an object"],
  [{ apiVersion: 1, ask: { "My Bot": {} } }, "lower-case"],
  [
    { apiVersion: 1, providers: { wiki: { title: "W", summary: "", forms: "x" } } },
    "providers.wiki.forms must be a list",
  ],
])("%j is refused for its shape", (exported, reason) => {
  expect(faultOf(exported)).toContain(reason);
});

test("a subclass of GottaError matches only its own instances", () => {
  class Special extends GottaError {}
  const errors = [new GottaError("a", ""), new Special("b", ""), new Error(), null];
  expect(errors.map((error) => [error instanceof GottaError, error instanceof Special].map(Number).join(""))).toEqual([
    "10",
    "11",
    "00",
    "00",
  ]);
});

test("a plugin's write follows no redirect, unless it tolerates and so handles that itself", async () => {
  const place = Place.scratch();
  const site = await serve(({ url }, response) =>
    (url === "/login" ? response : response.writeHead(302, { location: "/login" })).end(),
  );
  const asking = (name: string, options: string) =>
    command(name, `context.print((await context.request("${site.url}/items", ${options})).status, String);`);
  const commands = [asking("post", "{ json: 1 }"), asking("own", "{ json: 1, tolerate: [302] }"), asking("look", "{}")];
  install(place, { mine: exporting(`commands: { ${commands.join()} }`) });
  expect(await gotta(place, "post")).toMatchObject({ status: 1, stderr: expect.stringContaining("a redirect") });
  expect(site.requests.map(({ method }) => method)).toEqual(["POST"]);
  expect([(await gotta(place, "own")).stdout, (await gotta(place, "look")).stdout]).toEqual(["302\n", "200\n"]);
});
