import { spawnSync } from "node:child_process";
import { appendFileSync, existsSync, readdirSync, statSync } from "node:fs";
import { delimiter } from "node:path";
import { expect, it } from "vitest";
import { wordsOf } from "../../src/plugins/completion/line.js";
import { serve } from "../support/http.js";
import { CLI, Place } from "../support/place.js";
import { inTerminal } from "../support/terminal.js";

const TITLE = "$(touch ran) `touch ran` (touch ran) * \x1b[2J";

async function prepared() {
  const place = Place.repo().with({ GOTTA_SESSION: "review" });
  place.commit({ "app.ts": "1\n" });
  place.git("remote", "add", "upstream", "../nowhere");
  const { artifactLocator: locator } = await place.save("runbook", "Restart the worker.\n");
  const memory: string = (await place.json("remember", TITLE)).items[0].id.slice(0, 8);
  return { place, locator, memory };
}

async function ask(place: Place, line: string, shell = "powershell"): Promise<string[]> {
  const { status, stdout, stderr } = await place.with({ COMP_LINE: line }).run(["completion", "candidates", shell]);
  expect([status, stderr]).toEqual([0, ""]);
  return stdout.split("\n").filter(Boolean);
}

const values = async (place: Place, line: string): Promise<string[]> =>
  (await ask(place, line)).map((it) => it.split("\t")[0] as string);

function filesIn(place: Place): string[] {
  return readdirSync(place.path(".."), { recursive: true }).map(
    (name) => `${name} ${statSync(place.path("..", `${name}`)).mtimeMs}`,
  );
}

it.each([
  ["gotta read ", "bash", ["gotta", "read", ""]],
  [`gotta notes "a \\" b" 'c d`, "bash", ["gotta", "notes", 'a " b', "c d"]],
  ["gotta \\\n read a\\:b", "zsh", ["gotta", "read", "a:b"]],
  ["gotta read .\\src 'a\\b' ", "powershell", ["gotta", "read", ".\\src", "a\\b", ""]],
])("splits %j as %s does", (line, shell, words) => expect(wordsOf(line, shell)).toEqual(words));

it("offers what fits each place in a line, and changes nothing", async () => {
  const { place, locator, memory } = await prepared();
  const { url } = await serve((_, response) => response.end("A page"));
  for (const path of ["plain", "$(id)", "a;b"]) await place.gotta("read", `${url}/${path}`);
  await place.gotta("notes", "append", "Elsewhere", "--session", "release/bot");
  await place.gotta("config", "set", "agents.mine.command", "true");
  const todo = (await place.json("todo", "append", "Check the budget")).items[0].id.slice(0, 8);
  await place.gotta("notes", "append", "Elsewhere", "--session", "refunds/bot");
  // Any other command would merge this.
  place.git("update-ref", "refs/gotta-remotes/upstream/release/bot", "refs/gotta/sessions/release/bot");
  place.git("update-ref", "-d", "refs/gotta/sessions/release/bot");
  const before = filesIn(place);

  const cases: Record<string, string[]> = {
    "gotta rem": ["remember"],
    "gotta merge": [],
    "A=1 /bin/gotta help memory su": ["supersede"],
    "gotta jira transition": ["transitions", "transition"],
    "gotta completion ": ["bash", "zsh", "fish", "powershell"],
    "gotta notes --from": ["--from-file"],
    "gotta remember 'two words' --confidence ": ["low", "medium", "high"],
    "gotta remember --kind=dead": ["--kind=dead-end"],
    "gotta session export --output bu": ["bundle"],
    "gotta brief --session re": ["refunds", "review"],
    "gotta session bind refunds/": ["refunds/bot"],
    "gotta --session=refunds actor status ": ["bot"],
    "gotta notes --actor ": ["ana"],
    "gotta push ": ["upstream"],
    "gotta config get agents": ["agents.mine.command"],
    "gotta config set http.r": ["http.retries"],
    "gotta todo check ": [todo],
    "gotta memory consolidate 00000000 ": [memory],
    "gotta remember --cite artifact:run": [locator],
    "gotta read http": [`${url}/plain`],
    "gotta read a": [],
    "gotta exec npm --": [],
    "gotta nonsense --": [],
  };
  for (const [line, expected] of Object.entries(cases))
    expect((await values(place, line)).sort(), line).toEqual(expected.sort());
  expect(await ask(place, "gotta memory show ")).toEqual([`${memory}\t${TITLE.replace("\x1b", "")}`]);
  expect(filesIn(place)).toEqual(before);
});

it("keeps a long list short, and leaves out what cannot be inserted safely", async () => {
  const place = Place.repo();
  const remotes = [
    ...Array.from({ length: 300 }, (_, index) => `mirror-${index}`),
    "other",
    "$(id)",
    "-x",
    "a b",
    "=ls",
  ];
  appendFileSync(place.path(".git/config"), remotes.map((name) => `[remote "${name}"]\n\turl = ../none\n`).join(""));
  // With mirrors alone, a shell would fill in "mirror-".
  expect(await values(place, "gotta push ")).toEqual([...remotes.slice(0, 200), "other"]);
});

it("is silent outside a repository, which it does not make, and with broken settings", async () => {
  const place = Place.scratch();
  place.write("../home/gotta.toml", "[broken");
  const before = filesIn(place);
  expect(await values(place, "gotta memory show ")).toEqual([]);
  expect(await values(place, "gotta --session ./new forget ")).toEqual([]);
  expect(await values(place, "gotta doc")).toEqual(["doctor"]);
  expect(await values(place, "gotta config set http.r")).toEqual(["http.retries"]);
  expect(filesIn(place)).toEqual(before);
});

const SHELLS = {
  bash: ["bash --norc -i", 'eval "$(gotta completion bash)"'],
  zsh: ["zsh -f -i", 'eval "$(gotta completion zsh)"'],
  fish: ["fish --no-config -i", "gotta completion fish | source"],
} as const;

it.for(Object.entries(SHELLS))("completes at Tab in %s", async ([shell, [start, install]], { skip }) => {
  for (const program of [shell, "tmux"]) if (spawnSync(program, ["-c", "true"]).error) skip(`${program} is absent`);
  const { place, locator, memory } = await prepared();
  // It completes for real, and prints any other command in place of running it.
  const gotta = `[ "$1" = completion ] && exec "${process.execPath}" "${CLI}" "$@"\necho "got<$*>"`;
  place.write("../bin/gotta", `#!/bin/sh\n${gotta}\n`, 0o755);
  const lines = [
    ["gotta memory sh\t\t", `memory show ${memory}`],
    ["gotta forget artifact:r\t", `forget ${locator}`],
    [`gotta read ${locator.slice(0, -9)}\t--session=r\t`, `read ${locator} --session=review`],
    ["gotta why a\t", "why app.ts"],
  ] as const;
  const screen = await inTerminal(place.with({ PATH: place.path("../bin") + delimiter + place.env.PATH }), start, [
    ["", `${install}; gotta ready`],
    ...lines.map(([keys], index): [string, string] => [`got<${lines[index - 1]?.[1] ?? "ready"}>`, keys]),
    ["got<why", "exit"],
  ]);
  expect(screen.match(/(?<=^got<).*(?=>)/gm)).toEqual(["ready", ...lines.map(([, completed]) => completed)]);
  expect(existsSync(place.path("ran"))).toBe(false);
});
