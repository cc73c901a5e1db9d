import fs from "node:fs";
import git, { type ReadObjectResult } from "isomorphic-git";
import { codeOf } from "../../core/errors.js";
import { mapPooled, sleep } from "../../core/pool.js";
import { tooLarge } from "../../core/sizes.js";
import type { Oid } from "../names.js";
import type { Repository } from "../repository.js";
import type { Backend, ObjectType } from "./backend.js";
import { writeLoose } from "./loose.js";
import { swapRefs } from "./ref-locks.js";

const REPACK_WAITS_MS = [0, 20, 40, 80, 160, 320];

/**
 * isomorphic-git does the reading. Its writes are neither atomic nor locked, so
 * objects and refs are written here, by the same file protocol that git follows.
 */
export function jsBackend(repo: Repository, maxBytes: number): Backend {
  const at = { fs, gitdir: repo.commonDir };
  let cache = {};

  async function resolve(ref: string): Promise<Oid | undefined> {
    return (await git.resolveRef({ ...at, ref }).catch(undefinedIfAbsent)) as Oid | undefined;
  }

  /** `git gc` can delete a pack after isomorphic-git has listed it, and the object is then in a new one. */
  async function readObject(oid: Oid): Promise<ReadObjectResult | undefined> {
    for (let attempt = 0; ; attempt++) {
      try {
        return await git.readObject({ ...at, cache, oid, format: "content" }).catch(undefinedIfAbsent);
      } catch (error) {
        const wait = REPACK_WAITS_MS[attempt];
        if (wait === undefined) throw error;
        cache = {};
        await sleep(wait);
      }
    }
  }

  return {
    resolve,

    async read(oid) {
      const found = await readObject(oid);
      if (!found) return undefined;
      const body = Buffer.from(found.object as Uint8Array);
      if (body.length > maxBytes) throw tooLarge(`git object ${oid}`, maxBytes);
      return { oid, type: found.type as ObjectType, body };
    },

    async listRefs(prefixes) {
      const refs = new Map<string, Oid>();
      for (const prefix of prefixes) {
        const names = await git.listRefs({ ...at, filepath: prefix.slice(0, -1) });
        const wanted = names.filter((name) => !name.endsWith(".lock")).map((name) => prefix + name);
        for (const [ref, oid] of await mapPooled(wanted, 8, async (ref) => [ref, await resolve(ref)] as const)) {
          if (oid) refs.set(ref, oid);
        }
      }
      return refs;
    },

    async write(objects) {
      for (const object of objects) writeLoose(repo.commonDir, object);
    },

    updateRefs: (updates) => swapRefs(repo.commonDir, updates, resolve),
    close() {},
  };
}

function undefinedIfAbsent(error: unknown): undefined {
  if (codeOf(error) === "NotFoundError") return undefined;
  throw error;
}
