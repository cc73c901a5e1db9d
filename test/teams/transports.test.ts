import { randomBytes } from "node:crypto";
import { describe, expect, test } from "vitest";
import { withoutCredentials } from "../../src/gitstore/sync/remotes.js";
import { gitDaemon, gitHttp, unreliable } from "../support/git-servers.js";
import { type Place, team } from "../support/place.js";

const TRANSPORTS = { "a path": async (repo: Place) => repo.dir, "git daemon": gitDaemon, "git http-backend": gitHttp };
const ONLY_BRANCHES = '#!/bin/sh\nif grep -qv " refs/heads/"; then echo "only branches here" >&2; exit 1; fi\n';

describe.each(Object.entries(TRANSPORTS))("over %s", (name, serve) => {
  const connected = async (count: number, relay = async (url: string) => url) => {
    const { origin, clones } = team(...Array.from({ length: count }, (_, index) => `clone${index}`));
    const url = await relay(await serve(origin));
    for (const clone of clones) clone.git("remote", "set-url", "origin", url);
    return { origin, clones: clones.map((clone) => clone.with({ GOTTA_ACTOR: "ana" })) };
  };

  test("8 clones that push one ref at once all succeed, and then a sync makes no commit", async () => {
    const { origin, clones } = await connected(8);
    await Promise.all(clones.map((clone, index) => clone.gotta("notes", `note ${index}`)));
    await Promise.all(clones.map((clone) => clone.gotta("sync", "origin")));
    expect((await origin.texts("notes")).sort()).toEqual(clones.map((_, index) => `note ${index}`));

    const settled = origin.refs();
    await Promise.all(clones.map((clone) => clone.gotta("sync")));
    expect([origin, ...clones].map((place) => place.refs())).toEqual(Array(9).fill(settled));
    expect(origin.git("fsck", "--strict", "--no-dangling")).toBe("");
  });

  test("a host that refuses custom refs is a failure that names the way out, and the way out works", async () => {
    const {
      origin,
      clones: [ana, ben],
    } = await connected(2);
    origin.write("hooks/pre-receive", ONLY_BRANCHES, 0o755);
    await ana.gotta("notes", "hello");
    const refused = await ana.run(["push", "origin"]);
    expect(refused).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringMatching(/\[push-failed\]\n {2}review\/ana: .*only branches here/),
    });

    const wayOut = /gotta init .*/.exec(refused.stderr)?.[0] as string;
    for (const clone of [ana, ben]) expect((await clone.sh(`${wayOut} && gotta sync`)).status).toBe(0);
    expect(origin.git("for-each-ref", "--format=%(refname)")).toBe("refs/heads/gotta/review/ana");
    await ana.gotta("notes", "again");
    await ana.gotta("push");
    await ben.sh("git fetch");
    expect(await ben.texts("notes")).toEqual(["hello", "again"]);
  });

  test.skipIf(name === "a path")(
    "a connection cut mid-push is a failure unless the push landed, and the next push mends it",
    async () => {
      const fault: { when?: "sending" | "answering" } = { when: "sending" };
      const {
        origin,
        clones: [ana],
      } = await connected(1, (url) => unreliable(url, fault));
      await ana.save("dump", randomBytes(600_000));
      const cut = await ana.run(["push", "origin", "--json"]);
      expect([cut.status, JSON.parse(cut.stdout), origin.refs()]).toMatchObject([
        1,
        { ok: false, pushed: [{ status: "failed" }] },
        "",
      ]);

      fault.when = "answering";
      expect(await ana.json("push", "origin")).toMatchObject({ ok: true, pushed: [{ status: "pushed", records: 1 }] });
      expect(origin.refs()).toBe(ana.refs());
    },
  );
});

test("when the remote takes one ref and refuses another, each is reported as it went", async () => {
  const {
    origin,
    clones: [ana],
  } = team("ana");
  origin.write("hooks/update", '#!/bin/sh\ncase "$1" in */ben) exit 1 ;; esac\n', 0o755);
  for (const actor of ["ana", "ben"]) await ana.gotta("notes", "--actor", actor, "hello");
  const { status, stdout } = await ana.run(["push", "origin", "--json"]);
  expect([status, JSON.parse(stdout).pushed]).toMatchObject([
    1,
    [
      { ref: "review/ana", status: "pushed" },
      { ref: "review/ben", status: "failed" },
    ],
  ]);
});

test("a push that loses every race gives up, and says so", async () => {
  const {
    origin,
    clones: [ana, rival],
  } = team("ana", "rival");
  await rival.gotta("notes", "--actor", "ana", "first");
  await rival.gotta("push", "origin");
  await ana.gotta("notes", "mine");
  const ref = "refs/gotta/sessions/review/ana";
  ana.write(
    ".git/hooks/pre-push",
    `#!/bin/sh\nunset GIT_DIR GIT_WORK_TREE; cd '${origin.dir}'\ngit update-ref ${ref} $(git commit-tree -p ${ref} -m Race ${ref}^{tree})\n`,
    0o755,
  );
  expect(await ana.run(["push", "origin"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("[push-failed]"),
  });
  expect(origin.git("rev-list", "--count", ref)).toBe("26");
});

test("pulls from a remote although a file has its name", async () => {
  const [ana] = team("ana").clones;
  ana.write("origin", "not a bundle\n");
  expect(await ana.json("pull")).toMatchObject({ remote: "origin", ok: true });
});

test("shows no part of a password that has an at sign", () => {
  expect(withoutCredentials("from https://ana:one@two@host.test/a@b.git")).toBe("from https://host.test/a@b.git");
});
