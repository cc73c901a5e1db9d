import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { seeded } from "../../scripts/lib/random.js";
import { type Place, team } from "../support/place.js";

const FILE = "src/retry.ts";
const LINE = "export const RETRY_BUDGET = 3;";
const BASE = Array.from({ length: 30 }, (_, index) => `export const setting${index} = ${index};`);

function edit(place: Place, at: number, lines: string[], remove = 0): Record<string, string> {
  const all = readFileSync(place.path(FILE), "utf8").split("\n");
  all.splice(at, remove, ...lines);
  return { [FILE]: all.join("\n") };
}

/** Ana's clone on branch `work`, whose one commit adds LINE and is linked to a decision and its source. */
async function linkedBranch(...initFlags: string[]) {
  const {
    origin,
    clones: [clone],
  } = team("ana");
  const ana = clone.with({ GIT_EDITOR: "true" });
  await ana.gotta("init", ...initFlags);
  ana.commit({ [FILE]: `${BASE.join("\n")}\n` }, "Start");
  ana.git("push", "-q", "origin", "main");
  ana.git("switch", "-qc", "work");
  const { artifactLocator } = await ana.save("limits", "The bank locks a card after four tries.\n");
  await ana.gotta("remember", "Cap retries at three", "--cite", artifactLocator);
  const commit = ana.commit(edit(ana, 10, [LINE, "export const BACKOFF_MS = 250;"]), "Cap retries");
  return { origin, ana, commit, artifactLocator };
}

/** Moves main on, in the same file, and comes back. */
function moveMain(place: Place, at = 25, remove = 0): void {
  const branch = place.git("branch", "--show-current");
  place.git("switch", "-q", "main");
  place.commit(edit(place, at, ["export const addedOnMain = true;"], remove), "Move main on");
  place.git("switch", "-q", branch);
}

async function whyLine(place: Place, text = LINE) {
  const [path, line] = place.git("grep", "-nF", text).split(":");
  return place.json("why", `${path}:${line}`);
}

const sequence = (place: Place, script: string) => place.with({ GIT_SEQUENCE_EDITOR: `sed -i -e '${script}'` });

const REWRITES: Record<string, [basis: string, withoutHooks: string, rewrite: (ana: Place) => unknown]> = {
  amend: [
    "rewritten",
    "content",
    (ana) =>
      ana.write(FILE, edit(ana, 0, ["// amended with more"])[FILE]) && ana.git("commit", "-qa", "--amend", "--no-edit"),
  ],
  reword: [
    "rewritten",
    "patch-id",
    (ana) => sequence(ana, "s/^pick/reword/").with({ GIT_EDITOR: "echo Other words >" }).git("rebase", "-i", "main"),
  ],
  rebase: ["rewritten", "patch-id", (ana) => [moveMain(ana), ana.git("rebase", "main")]],
  "rebase with conflicts": [
    "rewritten",
    "content",
    async (ana) => {
      moveMain(ana, 10, 1);
      expect((await ana.spawn("git", ["rebase", "main"])).stdout).toContain("CONFLICT");
      await ana.sh(`sed -i -e '/^[<=>]\\{7\\}/d' -e 's/= 250/= 400/' ${FILE} && git add -A && git rebase --continue`);
    },
  ],
  fixup: [
    "rewritten",
    "content",
    (ana) => [
      ana.commit(edit(ana, 0, ["// fixed up later"]), "fixup! Cap retries"),
      ana.git("rebase", "-i", "--autosquash", "main"),
    ],
  ],
  "interactive squash": [
    "rewritten",
    "content",
    (ana) => [
      ana.commit({ "other.ts": "export const other = 1;\n" }, "Other"),
      sequence(ana, "1{h;d};2{G;s/\\npick/\\nsquash/}").git("rebase", "-i", "main"),
    ],
  ],
  "cherry-pick": [
    "patch-id",
    "patch-id",
    (ana) => [moveMain(ana), ana.git("switch", "-q", "main"), ana.git("cherry-pick", "work")],
  ],
  "merge --no-ff": [
    "recorded",
    "recorded",
    (ana) => [moveMain(ana), ana.git("switch", "-q", "main"), ana.git("merge", "--no-ff", "work")],
  ],
  "merge --squash": [
    "message",
    "message",
    (ana) => [
      moveMain(ana),
      ana.git("switch", "-q", "main"),
      ana.git("merge", "--squash", "work"),
      ana.git("commit", "-q"),
    ],
  ],
  "a file rename": [
    "recorded",
    "recorded",
    (ana) => [ana.git("mv", FILE, "src/policy.ts"), ana.git("commit", "-qm", "Rename")],
  ],
};

describe.concurrent("links survive", () => {
  const check = async (place: Place, basis: string, artifactLocator: string) => {
    const inferred = !["recorded", "rewritten"].includes(basis);
    expect((await whyLine(place)).items).toMatchObject([
      { memories: [{ text: "Cap retries at three", basis, inferred }], evidence: [{ artifactLocator }] },
    ]);
  };

  test.each(Object.keys(REWRITES))(
    "%s, then deleting the branch and gc; also in a fresh clone, even if no hook ran",
    async (name) => {
      const [basis, withoutHooks, rewrite] = REWRITES[name];
      const { origin, ana, artifactLocator } = await linkedBranch();
      await ana.gotta("push", "origin");
      await rewrite(ana);
      ana.git("switch", "-qC", "main");
      ana.git("branch", "-D", "work");
      await ana.sh("git reflog expire --expire=now --all && git gc -q --prune=now && git push -q origin main");
      await check(ana, basis, artifactLocator);

      const ben = origin.clone(origin.dir, "ben", "--no-local").with({ GOTTA_SESSION: undefined });
      await ben.gotta("pull");
      await check(ben, withoutHooks, artifactLocator);
      await ana.gotta("push");
      await ben.gotta("pull");
      await check(ben, basis, artifactLocator);
    },
  );

  test("a squash of three commits, made in another clone with a new message onto a main that has moved", async () => {
    const { origin, ana, artifactLocator } = await linkedBranch();
    await ana.gotta("remember", "Add jitter");
    ana.commit(edit(ana, 0, ["export const JITTER = 0.2;"]), "Add jitter");
    await ana.gotta("remember", "Document the budget");
    ana.commit({ "docs/retry.md": "Retries stop after three tries.\n" }, "Document it");
    await ana.sh("git push -q origin work && gotta push origin");

    const host = origin.clone(origin.dir, "host");
    moveMain(host);
    await host.sh(
      "git merge --squash origin/work && git commit -qm 'Retry policy (#12)' && git push -q origin main :work",
    );
    const ben = origin.clone(origin.dir, "ben", "--no-local");
    await ben.gotta("pull");
    await ana.sh(
      "git switch -q main && git pull -q origin main && git branch -qD work && git fetch -qp && git reflog expire --expire=now --all && git gc -q --prune=now",
    );
    for (const place of [ana, ben]) {
      const [story] = (await whyLine(place)).items;
      expect(story).toMatchObject({
        subject: "Retry policy (#12)",
        evidence: [{ artifactLocator, basis: "content" }],
      });
      expect([story.memories.length, story.memories[0].text]).toEqual([3, "Cap retries at three"]);
      expect((await whyLine(place, "JITTER")).items[0].memories[0].text).toBe("Add jitter");
      expect((await place.gotta("why", FILE)).stdout).toContain("inferred from its files and added lines");
    }
  });

  test("with --trailer, even a rewrite that keeps none of the lines", async () => {
    const { ana } = await linkedBranch("--trailer");
    const trailer = ana.git("log", "-1", "--format=%(trailers)");
    expect(trailer).toMatch(/^Gotta-Link: [0-9a-f]{12}$/);
    ana.git("switch", "-q", "main");
    ana.commit(
      { "policy.yml": "retries: three\n" },
      `Retry policy (#12)\n\n* Cap retries\n\n    ${trailer}\n\n* Tidy up`,
    );
    expect((await ana.json("why", "policy.yml:1")).items[0].memories).toMatchObject([{ basis: "message" }]);
    ana.commit({ "plain.txt": "nothing was gathered\n" }, "Plain");
    expect(ana.git("log", "-1", "--format=%B")).toBe("Plain");
    await ana.gotta("remember", "Something");
    expect((await ana.spawn("git", ["commit", "--allow-empty"])).stderr).toContain("empty commit message");
  });
});

describe.concurrent("no link is better than a wrong one", () => {
  test("among 200 unrelated commits, some to the same file, none gains a link", async () => {
    const { ana, commit } = await linkedBranch();
    for (const [path, text] of Object.entries({
      "src/brace.ts": "}\n",
      "src/imports.ts": 'import { join } from "node:path";\n',
    })) {
      await ana.gotta("remember", `Abandoned ${path}`);
      ana.commit({ [path]: text }, `Try ${path}`);
    }
    ana.git("switch", "-q", "main");
    const random = seeded(4);
    const COMMON = ["}", "  return null;", 'import { join } from "node:path";', "export const RETRY_BUDGET = 4;", ""];
    const files: Record<string, string[]> = {
      [FILE]: [...BASE],
      "src/brace.ts": [],
      "src/imports.ts": [],
      "src/other.ts": [],
    };
    const commits = Array.from({ length: 200 }, (_, index) => {
      const path = Object.keys(files)[index % 4];
      // One of the two linked lines in the same file, and both in another, are not the linked change.
      const lines =
        index === 40
          ? ["export const BACKOFF_MS = 250;"]
          : index === 43
            ? [LINE, "export const BACKOFF_MS = 250;"]
            : random() < 0.5
              ? [COMMON[Math.floor(random() * COMMON.length)]]
              : [`const unrelated${index} = compute(${index});`];
      files[path].splice(Math.floor(random() * files[path].length), 0, ...lines);
      const [content, message] = [
        `${files[path].join("\n")}\n`,
        index === 7 ? `See ${commit}, which this is not` : `Change ${index}`,
      ];
      const head = `commit refs/heads/main\ncommitter cy <cy@example.test> ${Math.floor(Date.now() / 1000) + 5 + index} +0000\ndata ${message.length}\n${message}\n`;
      return `${head}${index === 0 ? "from refs/heads/main^0\n" : ""}M 100644 inline ${path}\ndata ${content.length}\n${content}\n`;
    });
    ana.gitBytes(["fast-import", "--quiet"], commits.join(""));
    ana.git("reset", "-q", "--hard");
    expect(ana.git("rev-list", "--count", "main")).toBe("201");
    for (const target of ["main~200..main", ".", FILE]) expect((await ana.json("why", target)).total).toBe(0);
  });

  test("a revert, and a commit that a rebase skips, pass their links to nobody", async () => {
    const { ana } = await linkedBranch();
    ana.git("switch", "-qc", "reverted");
    ana.git("revert", "--no-edit", "HEAD");
    expect((await ana.json("why", "HEAD")).silence).toBe("not-linked");
    ana.git("switch", "-q", "work");
    moveMain(ana, 10, 1);
    await ana.sh("git rebase main; git rebase --skip");
    expect([ana.git("log", "-1", "--format=%s"), (await ana.json("why", "HEAD")).silence]).toEqual([
      "Move main on",
      "not-linked",
    ]);
  });

  test("link --remove takes an inferred link away, and a later link by hand holds", async () => {
    const { ana, artifactLocator } = await linkedBranch();
    await REWRITES["cherry-pick"][2](ana);
    await ana.gotta("link", "HEAD", artifactLocator, "--remove");
    expect((await whyLine(ana)).items).toMatchObject([{ memories: [{ basis: "patch-id" }], evidence: [] }]);
    await ana.gotta("link", "HEAD", "--remove");
    expect((await whyLine(ana)).silence).toBe("not-linked");
    expect((await ana.run(["link", "HEAD", "--remove"])).stderr).toContain("[nothing-to-link]");
    await ana.gotta("link", "HEAD", artifactLocator);
    expect((await whyLine(ana)).items).toMatchObject([{ memories: [], evidence: [{ basis: "recorded" }] }]);
    expect((await ana.json("why", "work")).items[0].memories).toHaveLength(1);
  });
});
