import { cpSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Place } from "../support/place.js";

test("the native packages that are installed are the ones that the bundled libsql was made for", () => {
  const [own, libsql] = ["package.json", "node_modules/libsql/package.json"].map((path) =>
    JSON.parse(readFileSync(path, "utf8")),
  );
  expect(own.optionalDependencies).toEqual(libsql.optionalDependencies);
});

test("without SQLite's native package, notes still work and a search says what is missing", async () => {
  const place = Place.repo();
  cpSync("dist", place.path("../app/dist"), { recursive: true });
  const run = (...args: string[]) => place.spawn(process.execPath, [place.path("../app/dist/gotta.cjs"), ...args]);
  expect((await run("notes", "the retry budget")).status).toBe(0);
  const { status, stderr } = await run("recall", "retry");
  expect(stderr).toMatch(/needs SQLite, and its package @libsql\/\S+ is not installed \[cannot-run\]/);
  expect(status).toBe(1);
});
