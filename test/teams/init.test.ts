import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { Place, team } from "../support/place.js";

const REF = "refs/gotta/sessions/review/ana";
const RECORDER = 'cat > "$HOME/input"; echo "$1" > "$HOME/argument"\n';
const LEFTHOOK = `lefthook-${process.platform.replace("win32", "windows")}-${process.arch}/bin`;
const TOOLS = [".bin", LEFTHOOK].map((folder) => resolve("node_modules", folder)).join(delimiter);

/** Every file outside git's objects, with its mode. */
function files(place: Place): Record<string, string> {
  const paths = readdirSync(place.dir, { recursive: true, encoding: "utf8" }).filter(
    (path) => !/^\.git\/(objects|index|refs|logs)/.test(path) && statSync(place.path(path)).isFile(),
  );
  return Object.fromEntries(
    paths.map((path) => [path, `${statSync(place.path(path)).mode} ${readFileSync(place.path(path), "latin1")}`]),
  );
}

function clone(): { origin: Place; ana: Place } {
  const {
    origin,
    clones: [ana],
  } = team("ana");
  ana.commit({ "a.txt": "a" });
  return { origin, ana: ana.with({ PATH: `${TOOLS}${delimiter}${ana.env.PATH}` }) };
}

/** Checks that gotta's hook stops a restricted push, and that the user's own hook gets the input and arguments. */
async function expectBothHooks(ana: Place): Promise<void> {
  await ana.save("chat", "between us", "--restricted");
  const refused = await ana.spawn("git", ["push", "origin", REF]);
  expect([refused.status, refused.stdout + refused.stderr]).toEqual([1, expect.stringContaining("[restricted]")]);
  expect((await ana.with({ GOTTA_INCLUDE_RESTRICTED: "1" }).spawn("git", ["push", "origin", "main", REF])).status).toBe(
    0,
  );
  expect(readFileSync(ana.path("../home/input"), "utf8")).toMatch(
    /^refs\/heads\/main \w+ \S+ 0+\nrefs\/gotta\S+ \w+ \S+ 0+\n$/,
  );
  expect(readFileSync(ana.path("../home/argument"), "utf8")).toBe("origin\n");
  ana.write("../home/input", "untouched");
  expect((await ana.json("doctor")).checks).toContainEqual(
    expect.objectContaining({ name: "hooks", status: "ok", summary: expect.stringContaining("fired") }),
  );
  expect(readFileSync(ana.path("../home/input"), "utf8")).toBe("untouched");
}

const SETUPS: Record<string, (ana: Place) => unknown> = {
  "a shell hook that ends in exit": (ana) =>
    chmodSync(ana.write(".git/hooks/pre-push", `#!/usr/bin/env bash\nset -eu\n${RECORDER}exit 0`), 0o775),
  "a hook in another language": (ana) =>
    ana.write(
      ".git/hooks/pre-push",
      `#!${process.execPath}\nconst fs = require("fs"), { HOME } = process.env;\nfs.writeFileSync(HOME + "/input", fs.readFileSync(0));\nfs.writeFileSync(HOME + "/argument", process.argv[2] + "\\n");\n`,
      0o755,
    ),
  "a linked hook that goes by its name"(ana) {
    ana.write(".git/hooks/any", `#!/bin/sh\n[ "$(basename "$0")" = pre-push ] || exit 9\n${RECORDER}`, 0o755);
    symlinkSync("any", ana.path(".git/hooks/pre-push"));
  },
  "core.hooksPath"(ana) {
    ana.write("my hooks/pre-push", `#!/bin/sh\n${RECORDER}`, 0o755);
    ana.git("config", "core.hooksPath", "my hooks");
  },
  async husky(ana) {
    await ana.sh("husky");
    ana.write(".husky/pre-push", RECORDER);
  },
  async lefthook(ana) {
    ana.write("lefthook.yml", "pre-push:\n  scripts:\n    mine:\n      runner: sh\n      use_stdin: true\n");
    ana.write(".lefthook/pre-push/mine", RECORDER, 0o755);
    await ana.sh("lefthook install");
  },
};

describe.concurrent("init", () => {
  test("previews, changes once, and uninstalls to the byte", async () => {
    const { ana } = clone();
    const before = files(ana);
    const preview = await ana.json("init", "--remote", "origin", "--auto-sync", "--dry-run");
    expect(files(ana)).toEqual(before);
    expect((await ana.at("sub").json("init", "--remote", "origin", "--auto-sync")).changes).toEqual(preview.changes);
    const installed = files(ana);
    expect((await ana.gotta("init")).stdout).toBe("Already set up; nothing changed.\n");
    expect([files(ana), ana.git("status", "--porcelain")]).toEqual([installed, ""]);
    await ana.gotta("init", "--uninstall");
    expect(files(ana)).toEqual(before);
    expect((await Place.scratch().run(["init"])).stderr).toContain("[no-repository]");
  });

  test.each(Object.keys(SETUPS))("chains with %s, hands it its input, and gives it back unchanged", async (name) => {
    const { ana } = clone();
    await SETUPS[name]?.(ana);
    const before = files(ana);
    await ana.gotta("init");
    expect((await ana.json("init")).changes).toEqual([]);
    await ana.gotta("init", "--uninstall");
    expect(files(ana)).toEqual(before);

    await ana.gotta("init");
    // A hook manager makes its own files anew on every install.
    if (name === "husky" || name === "lefthook")
      await ana.sh(name === "husky" ? "rm -r .husky/_; husky" : "lefthook install --force");
    await expectBothHooks(ana);
  });

  test("joins a lefthook-local.yml that already has the hook, keeping its comments", async () => {
    const { ana } = clone();
    const local = "# mine\npre-push:\n  scripts:\n    mine: # records\n      runner: sh\n      use_stdin: true\n";
    ana.write("lefthook.yml", "pre-commit:\n  commands:\n    ok:\n      run: 'true'\n");
    ana.write("lefthook-local.yml", local);
    ana.write(".lefthook-local/pre-push/mine", RECORDER, 0o755);
    await ana.gotta("init");
    await ana.sh("lefthook install");
    await expectBothHooks(ana);
    await ana.gotta("init", "--uninstall");
    expect(readFileSync(ana.path("lefthook-local.yml"), "utf8")).toMatch(
      /^# mine\npre-push:\n {2}scripts:\n {4}mine:\s+# records\n {6}runner: sh\n {6}use_stdin: true\n$/,
    );
    expect(existsSync(ana.path(".git/hooks/pre-push.old"))).toBe(false);
  });

  test("keeps the encoding of lefthook's config and a linked exclude file, and stays in the work tree", async () => {
    const { ana } = clone();
    ana.commit({ "lefthook.yml": "\ufeffsource_dir_local: .mine/ # ours\n" });
    const local = ana.write("lefthook-local.yml", Buffer.from("# caf\xe9\r\ncolors: false\r\n", "latin1"));
    ana.write(".env", "private");
    rmSync(ana.write(".git/info/exclude", ""));
    symlinkSync(ana.write("../home/exclude", ".env\n"), ana.path(".git/info/exclude"));
    const before = files(ana);
    expect((await ana.json("init")).changes).toContain("add .mine/pre-push/gotta");
    expect(readFileSync(local, "latin1")).toMatch(/^# caf\xe9\r\n(?:.*\r\n)+# <<< gotta\r\n$/);
    expect(ana.git("status", "--porcelain")).toBe("");
    await ana.gotta("init", "--uninstall");
    expect(files(ana)).toEqual(before);

    const outside = ana.at("../outside").dir;
    symlinkSync(outside, ana.path("link"));
    for (const folder of ["in/../../outside", "link"]) {
      ana.write("lefthook.yml", `source_dir_local: ${folder}\n`);
      expect((await ana.gotta("init")).stdout).toContain("not a plain folder of the work tree");
    }
    expect(readdirSync(outside)).toEqual([]);
  });

  test("leaves a committed hook in another language where teammates have it", async () => {
    const { ana } = clone();
    const hook = ana.write(".githooks/pre-push", "#!/usr/bin/env python3\n", 0o755);
    ana.git("config", "core.hooksPath", ".githooks");
    expect((await ana.gotta("init")).stdout).toContain("cannot add its lines to .githooks/pre-push");
    ana.git("config", "--unset", "core.hooksPath");
    rmSync(ana.path(".git/hooks"), { recursive: true, force: true });
    symlinkSync("../.githooks", ana.path(".git/hooks"));
    expect((await ana.gotta("init")).stdout).toContain("cannot add its lines to .git/hooks/pre-push");
    expect(readFileSync(hook, "utf8")).toBe("#!/usr/bin/env python3\n");
  });

  test("uninstalls from a hooks folder that is no longer in use, but not from the original of a copy", async () => {
    const { ana } = clone();
    await ana.gotta("init");
    const installed = files(ana);
    cpSync(ana.dir, ana.path("../copy"), { recursive: true });
    await ana.at("../copy").gotta("init", "--uninstall");
    expect(files(ana)).toEqual(installed);
    ana.git("config", "core.hooksPath", ".githooks");
    await ana.gotta("init", "--uninstall");
    expect(existsSync(ana.path(".git/hooks/pre-push"))).toBe(false);
  });

  test("never writes to a global hooks folder, and the lines that it prints work there", async () => {
    const { ana } = clone();
    const hook = ana.write("../home/hooks/pre-push", `#!/bin/sh\n${RECORDER}`, 0o755);
    ana.git("config", "--global", "core.hooksPath", "~/hooks");
    const { notes } = await ana.json("init");
    expect(readFileSync(hook, "utf8")).toBe(`#!/bin/sh\n${RECORDER}`);
    expect((await ana.run(["doctor", "--fix"])).status).toBe(1);
    for (const note of notes) {
      const name = /^\S+\/([\w-]+) /.exec(note)?.[1];
      ana.write(
        `../home/hooks/${name}`,
        `#!/bin/sh\n${note.split("\n\n")[1]}${name === "pre-push" ? RECORDER : ""}`,
        0o755,
      );
    }
    await expectBothHooks(ana);
  });

  test("the hook needs neither gotta nor Node on PATH, and lets a push through when gotta is gone", async () => {
    const { ana } = clone();
    await ana.gotta("init");
    await ana.save("chat", "between us", "--restricted");
    await ana.at("../bin").sh('for tool in git sh cat sed; do ln -s "$(command -v $tool)" .; done');
    const bare = ana.with({ PATH: ana.path("../bin") });
    expect((await bare.spawn("git", ["push", "origin", REF])).stderr).toContain("[restricted]");
    ana.write(".git/gotta/hooks/paths", `${process.execPath}\n${ana.path("gone.cjs")}\n`);
    expect(await bare.spawn("git", ["push", "-q", "origin", REF])).toMatchObject({ status: 0, stderr: "" });
  });
});

describe.concurrent("plain git after init", () => {
  test("fetch --prune, pull and push behave as before, and no unpushed session is lost or sent", async () => {
    const {
      origin,
      clones: [ana, ben],
    } = team("ana", "ben");
    ana.commit({ "a.txt": "a" });
    ana.git("push", "-u", "origin", "main");
    for (const place of [ana, ben]) await place.gotta("init");
    ben.git("pull");
    await ben.gotta("notes", "--session", "private", "never pushed");
    await ben.gotta("notes", "--actor", "ana", "not pushed yet");
    await ana.gotta("notes", "from ana");
    await ana.gotta("push", "origin");
    const head = ana.commit({ "a.txt": "b" });
    ana.git("push");

    const [ours, theirs] = [ben.refs(), origin.refs()];
    ben.git("fetch", "--prune");
    ben.git("pull");
    expect([ben.git("rev-parse", "HEAD"), ben.git("branch", "-a", "--format=%(refname:short)")]).toEqual([
      head,
      "main\norigin/main",
    ]);
    const next = ben.commit({ "b.txt": "b" });
    ben.git("push");
    expect([origin.git("rev-parse", "main"), origin.refs(), ben.refs()]).toEqual([next, theirs, ours]);

    expect(await ben.texts("notes")).toEqual(["not pushed yet", "from ana"]);
    origin.git("update-ref", "-d", REF);
    ben.git("fetch", "--prune");
    expect(await ben.texts("notes")).toHaveLength(2);
  });

  test("session list shows private, ahead, behind and in step, for each remote", async () => {
    const {
      clones: [ana, ben],
    } = team("ana", "ben");
    const states = async (...args: string[]) =>
      (await ana.json("session", "list", ...args)).items[0].remotes.map(({ remote, state }) => `${remote} ${state}`);
    ana.git("remote", "add", "vault", Place.repo("--bare").dir);
    await ana.gotta("notes", "one");
    expect((await ana.gotta("session", "list")).stdout).toContain("private");
    await ana.gotta("push", "vault");
    await ana.gotta("notes", "two");
    await ana.gotta("push", "origin");
    expect(await states()).toEqual(["origin in-step", "vault ahead"]);
    await ben.sh("gotta notes three && gotta push origin");
    expect(await states("--refresh")).toEqual(["origin behind", "vault ahead"]);
    await ana.gotta("notes", "four");
    expect(await states("--refresh")).toEqual(["origin diverged", "vault ahead"]);
  });

  test("auto-sync sends shared sessions to the evidence remote on git push, and never blocks the push", async () => {
    const { origin, ana } = clone();
    const vault = Place.repo("--bare").with({ GOTTA_SESSION: "review" });
    ana.git("remote", "add", "vault", vault.dir);
    await ana.sh(
      "gotta init --remote vault --auto-sync && gotta notes one && gotta push && gotta notes two && gotta notes --session private mine",
    );
    await ana.spawn("git", ["push", "--dry", "origin", "main"]);
    expect(await vault.texts("notes")).toEqual(["one"]);
    expect((await ana.spawn("git", ["push", "origin", "main"])).stderr).toContain(
      "gotta: synced with vault: 1 record sent",
    );
    expect([await vault.texts("notes"), vault.refs().includes("private"), origin.refs()]).toEqual([
      ["one", "two"],
      false,
      "",
    ]);

    await ana.save("chat", "between us", "--restricted");
    ana.commit({ "a.txt": "b" });
    expect(await ana.spawn("git", ["push", "origin", "main"])).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("nothing was synced"),
    });
  });
});
