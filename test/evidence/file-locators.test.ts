import { realpathSync } from "node:fs";
import { expect, test } from "vitest";
import { portablePath } from "../../src/evidence/sources/files.js";
import { Place } from "../support/place.js";

const absolute = (path: string): string => realpathSync(path).replaceAll("\\", "/");

test("a path is relative only within the current repository and its worktrees", () => {
  const place = Place.repo();
  place.commit({ "docs/a.md": "a\n" });
  for (const folder of ["../second", "trees/third"]) place.git("worktree", "add", "-q", "--detach", folder);
  place.at("vendor/lib").init("ana").write("a.md", "");
  const other = place.at("../other").init("ana").write("a.md", "");
  const from = (cwd: string, path: string): string => portablePath(place.path(path), place.path(cwd));

  for (const cwd of [".", "docs", "../second", "trees/third", ".git"]) {
    for (const root of [".", "../second", "trees/third"]) expect(from(cwd, `${root}/docs/a.md`)).toBe("docs/a.md");
    expect(["vendor/lib/a.md", "vendor/lib", "gone/a.md", ".", "../other/a.md"].map((path) => from(cwd, path))).toEqual(
      ["vendor/lib/a.md", "vendor/lib", "gone/a.md", ".", absolute(other)],
    );
  }
  for (const cwd of ["..", "vendor/lib"]) expect(from(cwd, "docs/a.md")).toBe(absolute(place.path("docs/a.md")));
});

test("another repository's file is no revision of this one's, and is forgotten by itself", async () => {
  const place = Place.repo();
  place.commit({ "README.md": "ours\n" });
  const theirs = place.at("../other").init("ana").write("README.md", "theirs\n");
  await place.gotta("read", "README.md", "--save");
  expect((await place.gotta("read", "../other/README.md", "--save")).receipt.changed).toBeUndefined();
  expect((await place.gotta("read", "README.md", "--offline")).stdout).toBe("ours\n");
  expect((await place.json("forget", "../other/README.md")).records).toMatchObject([
    { locator: `file:${absolute(theirs)}` },
  ]);
});
