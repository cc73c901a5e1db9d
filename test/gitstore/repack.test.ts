import { copyFileSync, readdirSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { jsBackend } from "../../src/gitstore/backend/js-backend.js";
import { findRepository } from "../../src/gitstore/repository.js";
import { Place } from "../support/place.js";

test("without git, an object is read although git gc is halfway through deleting its old pack", async () => {
  const place = Place.repo();
  place.commit({ "file.txt": "kept\n" });
  place.git("gc", "-q");
  const folder = place.path(".git/objects/pack");
  const orphan = `${folder}/pack-${"0".repeat(40)}.idx`;
  copyFileSync(`${folder}/${readdirSync(folder).find((name) => name.endsWith(".idx"))}`, orphan);
  const backend = jsBackend(await findRepository(place.dir, place.env), 1000);
  const oid = place.git("rev-parse", "HEAD:file.txt");
  setTimeout(() => rmSync(orphan), 200);
  expect((await backend.read(oid))?.body.toString()).toBe("kept\n");
});
