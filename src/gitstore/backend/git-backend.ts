import { existsSync } from "node:fs";
import { resolve as resolvePath } from "node:path";
import { git, gitFailure, gitMessage, runGit } from "../git.js";
import type { Oid } from "../names.js";
import type { Repository } from "../repository.js";
import type { Backend, RefUpdate } from "./backend.js";
import { CatFile } from "./cat-file.js";
import { readLoose, writeLoose } from "./loose.js";
import { encodePack } from "./pack.js";
import { readLooseRef, readRefs } from "./ref-files.js";
import { swapRefs } from "./ref-locks.js";

/** By default git flushes neither loose objects nor refs. */
export const DURABLE = ["-c", "core.fsync=objects,reference", "-c", "core.fsyncMethod=fsync"];

/** From this many objects on, one pack is cheaper than loose files. */
const PACK_FROM = 64;
/** On prose, zlib's usual level 6 takes about twice as long for 2% less. */
const PACK_LEVEL = 4;
/** With these, a loose object needs group permissions or a second id, which is left to git. */
const SPECIAL_OBJECTS = ["core.sharedrepository", "extensions.compatobjectformat"];

export function gitBackend(repo: Repository, maxBytes: number): Backend {
  // Reading must not reach the network in a partial clone, nor see objects swapped by `git replace`.
  const place = { ...repo.place, env: { ...repo.place.env, GIT_NO_LAZY_FETCH: "1", GIT_NO_REPLACE_OBJECTS: "1" } };
  const catFile = new CatFile(place, maxBytes);

  async function resolve(ref: string): Promise<Oid | undefined> {
    const loose = readLooseRef(repo.commonDir, ref);
    if (loose) return loose;
    const siblings = ref.startsWith("refs/") ? readRefs(repo.commonDir, [ref.replace(/[^/]*$/, "")]) : undefined;
    return siblings ? siblings.get(ref) : (await catFile.read(ref))?.oid;
  }

  return {
    read: async (oid) => (catFile.started ? undefined : readLoose(repo.commonDir, oid)) ?? catFile.read(oid),

    resolve,

    async listRefs(prefixes) {
      const plain = readRefs(repo.commonDir, prefixes);
      if (plain) return plain;
      const listing = await git(place, ["for-each-ref", "--format=%(refname) %(objectname)", ...prefixes]);
      const lines = listing.split("\n").filter(Boolean);
      return new Map(lines.map((line) => line.split(" ") as [string, Oid]));
    },

    async write(objects) {
      if (objects.length >= PACK_FROM) {
        await git(place, [...DURABLE, "index-pack", "--stdin"], encodePack(objects, repo.hash, PACK_LEVEL));
      } else if (SPECIAL_OBJECTS.some((key) => repo.config.has(key))) {
        await git(place, [...DURABLE, "unpack-objects", "-q"], encodePack(objects, repo.hash, 0));
      } else {
        for (const object of objects) writeLoose(repo.commonDir, object);
      }
    },

    async updateRefs(updates) {
      const [only] = updates;
      if (only && updates.length === 1 && isPlain(repo, only)) return swapRefs(repo.commonDir, updates, resolve);
      // Without the closing `commit`, as when gotta is killed while writing, git applies nothing.
      const script = ["start", ...updates.map(instruction), "commit", ""].join("\n");
      const args = [...DURABLE, "update-ref", "--no-deref", "--stdin"];
      const { status, stderr } = await runGit(place, args, script);
      if (status === 0) return undefined;
      const lock = /Unable to create '(.+\.lock)': File exists/.exec(stderr)?.[1];
      if (lock) return { reason: `${lock} is held by another process`, lock };
      if (/but expected|reference already exists|unable to resolve reference '[^']+'$/m.test(stderr)) {
        return { reason: gitMessage(stderr) };
      }
      throw gitFailure(stderr);
    },

    close: () => catFile.close(),
  };
}

/** git would do no more than replace the ref's file, and starting it is a fifth of the cost of an append. */
function isPlain({ commonDir, workTree, gitDir, config }: Repository, { ref, from, to }: RefUpdate): boolean {
  if (!from || !to || readLooseRef(commonDir, ref) !== from) return false;
  const hooks = config.get("core.hookspath") ?? `${commonDir}/hooks`;
  return !(
    config.has("core.sharedrepository") ||
    config.get("core.logallrefupdates")?.toLowerCase() === "always" ||
    /^[~%]/.test(hooks) ||
    existsSync(resolvePath(workTree ?? gitDir, hooks, "reference-transaction")) ||
    existsSync(`${commonDir}/logs/${ref}`)
  );
}

function instruction({ ref, from, to }: RefUpdate): string {
  if (!to) return from ? `delete ${ref} ${from}` : `verify ${ref}`;
  return from ? `update ${ref} ${to} ${from}` : `create ${ref} ${to}`;
}
