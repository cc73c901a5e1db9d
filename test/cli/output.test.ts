import { describe, expect, test } from "vitest";
import { Place } from "../support/place.js";
import { fakeGithubToken } from "../support/tokens.js";

const session = () => Place.repo().with({ GOTTA_SESSION: "review" });
const FOOTER = /\n?^\[[^\n]*?: (gotta .*)\]\n$/m;

/** Runs a command, then each command that continues it, checking the budget on the way. */
async function pages(place: Place, command: string): Promise<string[]> {
  const shown: string[] = [];
  for (let next: string | undefined = command; next; ) {
    const { stdout, bytes } = await place.sh(next);
    if (!next.includes("--full-output")) {
      expect(bytes.length).toBeLessThanOrEqual(9728);
      expect(stdout.split("\n").length - 1).toBeLessThanOrEqual(256);
    }
    shown.push(stdout.replace(FOOTER, "\n"));
    next = FOOTER.exec(stdout)?.[1];
  }
  return shown;
}

describe.concurrent("output", () => {
  test.each([
    ["short", "x"],
    ["wide", "語".repeat(30)],
  ])("long text of %s lines is cut, and its footers lead through all of it", async (_, filler) => {
    const place = session();
    const text = Array.from({ length: 600 }, (_, index) => `${index} ${filler}\n`).join("");
    const shown = await pages(place, `gotta read '${place.write("my log.txt", text)}'`);
    expect(shown.length).toBeGreaterThan(2);
    expect(shown.join("")).toBe(text);
    for (const flag of ["--full-output", "--raw"])
      expect((await place.gotta("read", "my log.txt", flag)).stdout).toBe(text);
    expect((await place.json("read", "my log.txt")).text).toBe(text);
  });

  test("one line that is over the budget is cut, and can be had whole", async () => {
    const place = session();
    const { artifactLocator } = await place.save("line", `${"語".repeat(9000)}\n`);
    expect((await pages(place, `gotta read ${artifactLocator}`)).map((text) => text.length > 9000)).toEqual([
      false,
      true,
    ]);
  });

  test("a long list is cut between items, and its footers show each item once", async () => {
    const place = session();
    await place.run(
      ["notes", "extend"],
      Array.from({ length: 300 }, (_, index) => `note-${index} ${"filler ".repeat(9)}`).join("\n"),
    );
    const seen = (await pages(place, "gotta notes --all"))
      .reverse()
      .join("")
      .match(/note-\d+/g);
    expect(seen).toEqual(Array.from({ length: 300 }, (_, index) => `note-${index}`));
  });

  test("stored text cannot drive the terminal", async () => {
    const place = session();
    await place.gotta("notes", "before \x1b]0;title\x07 \x9b2J after");
    for (const args of [["notes"], ["notes", "--json"], ["session", "scan", "before"]]) {
      expect((await place.gotta(...args)).stdout).toMatch(/^[^\x00-\x08\x1b\x9b]*after[^\x1b]*$/);
    }
  });

  test("a slow reader gets every byte, also through a pipe that does not block", async () => {
    const place = session();
    const text = Array.from({ length: 60_000 }, (_, line) => `line ${line}\n`).join("");
    const { artifactLocator } = await place.save("long.txt", text);
    // Node's own stream makes the pipe non-blocking, as it does when a plugin logs.
    const hook = place.write("../log.cjs", 'process.stdout.write("")');
    const slowly = '{ read -r first; sleep 0.2; echo "$first"; cat; }';
    const { stdout } = await place.sh(`"$NODE" -r "${hook}" "$CLI" read ${artifactLocator} --raw | ${slowly}`);
    expect(stdout === text).toBe(true);
  });

  test("--quiet drops the receipt, and a closed pipe is no error", async () => {
    const place = session();
    expect((await place.run(["read", "-", "--quiet"], "text")).stderr).toBe("");
    place.write("big.txt", "line\n".repeat(500_000));
    expect(await place.sh("(gotta read big.txt --raw; echo $? >&2) | head -1")).toMatchObject({
      stdout: "line\n",
      stderr: "0\n",
    });
  });

  test("usage errors exit 2 with a suggestion, as JSON when JSON was asked for", async () => {
    const place = session();
    expect(await place.run(["ntoes"])).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining("Did you mean notes?"),
    });
    expect((await place.run(["session", "scna", "x"])).stderr).toContain("Did you mean: gotta session scan");
    expect(await place.run(["read", "x", "--hed", "3", "--json"])).toMatchObject({
      status: 2,
      receipt: { error: { code: "usage", hints: expect.arrayContaining(["Did you mean --head?"]) } },
    });
  });

  test("--help-all covers every subcommand", async () => {
    const { stdout } = await session().gotta("--help-all");
    for (const command of ["read", "session scan", "todo extend", "config set"])
      expect(stdout).toContain(`Usage: gotta ${command} `);
  });
});

describe.concurrent("config", () => {
  test("keeps comments, and masks secrets unless asked", async () => {
    const [place, token, key] = [Place.scratch(), fakeGithubToken(), "providers.github.env.GH_TOKEN"];
    place.write("../home/gotta.toml", "# mine\n[http]\nretries = 1 # few\n");
    const outputs = [
      await place.run(["config", "set", key, "--stdin"], `${token}\n`),
      await place.gotta("config", "set", "http.retries", "2"),
      await place.gotta("config", "list", "--json"),
      await place.gotta("config", "get", key),
    ];
    for (const { stdout, status } of outputs) expect([status, stdout.includes(token)]).toEqual([0, false]);
    expect((await place.gotta("config", "get", key, "--reveal")).stdout).toBe(`${token}\n`);
    expect((await place.sh('cat "$(gotta config path)"')).stdout).toMatch(/^# mine\n\[http\]\nretries = 2 # few\n/);
  });

  test("broken TOML stops a write, and names the place", async () => {
    const place = session();
    place.write("../home/gotta.toml", "[redaction\n");
    expect(await place.run(["notes", "hello"])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/gotta\.toml:1:11: not valid TOML.*\[bad-config\]/),
    });
    expect(place.refs()).toBe("");
  });
});
