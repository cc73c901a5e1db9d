import { join } from "node:path";
import { expect, test } from "vitest";
import type { StoredRecord } from "../../src/gitstore/format/records.js";
import { takeTurn } from "../../src/gitstore/locks.js";
import type { Identification } from "../../src/session/session.js";
import { markLinked, noteWrite, unlinked } from "../../src/session/worktree-state.js";
import { Place } from "../support/place.js";
import { openStore, WRITER } from "../support/store.js";

test("noting work and marking it linked both wait while another process changes the list", async () => {
  const place = Place.repo();
  const { repo } = await openStore(place);
  place.write(".git/gotta/writers", "review - \n");
  const who = { ...WRITER, author: WRITER.actor, context: "- " } as Identification;
  const remember = (id: string) => noteWrite(repo, who, [{ id, type: "memory" } as StoredRecord]);
  const waiting = () => unlinked(repo, WRITER.session).map(({ name }) => name);
  await remember("old");

  const other = await takeTurn(join(repo.gitDir, "gotta", "state-turn"));
  const changes = Promise.all([markLinked(repo, WRITER.session, ["old"]), remember("new")]);
  await new Promise(setImmediate);
  expect(waiting()).toEqual(["old"]);
  other.release();
  await changes;
  expect(waiting()).toEqual(["new"]);
});
