import { createHash } from "node:crypto";
import { compareText } from "../core/collections.js";
import { GottaError } from "../core/errors.js";
import type { Backend, GitObject, ObjectType } from "./backend/backend.js";
import type { Oid } from "./names.js";
import type { HashName } from "./repository.js";

export const FILE = "100644";
export const FOLDER = "40000";

export interface TreeEntry {
  mode: string;
  oid: Oid;
}

/** Entries by name. Names are Latin-1 strings, one character a byte, so foreign names pass through intact. */
export type Tree = ReadonlyMap<string, TreeEntry>;

export interface Commit {
  oid: Oid;
  tree: Oid;
  parents: Oid[];
  /** At least every clock in the tree, and greater than every parent's; 0 when the commit states none. */
  clock: number;
  /** When it was made, in milliseconds. */
  time: number;
}

export const CLOCK_TRAILER = "Gotta-Clock";

export function damaged(message: string): GottaError {
  return new GottaError("damaged", message, { hint: "To see what is damaged: gotta doctor" });
}

/** Typed reads of git objects. */
export class Objects {
  constructor(
    protected readonly backend: Backend,
    readonly hash: HashName,
  ) {}

  idOf(type: ObjectType, body: Uint8Array): Oid {
    return createHash(this.hash).update(`${type} ${body.length}\0`).update(body).digest("hex") as Oid;
  }

  blob(oid: Oid): Promise<Buffer> {
    return this.body(oid, "blob");
  }

  /** An absent tree reads as an empty one. */
  async tree(oid: Oid | undefined): Promise<Tree> {
    const entries = new Map<string, TreeEntry>();
    if (!oid) return entries;
    const body = await this.body(oid, "tree");
    const idBytes = oid.length / 2;
    // Slicing two strings is far cheaper than four calls into Buffer for each entry.
    const [text, hex] = [body.toString("latin1"), body.toString("hex")];
    for (let at = 0; at < text.length; ) {
      const space = text.indexOf(" ", at);
      const end = text.indexOf("\0", at);
      const name = text.slice(space + 1, end);
      if (space < 0 || end < space || end + idBytes >= text.length || entries.has(name)) {
        throw damaged(`git tree ${oid} is malformed`);
      }
      const mode = text.slice(at, space);
      at = end + 1 + idBytes;
      entries.set(name, { mode, oid: hex.slice(2 * (end + 1), 2 * at) as Oid });
    }
    return entries;
  }

  async commit(oid: Oid): Promise<Commit> {
    const text = (await this.body(oid, "commit")).toString("latin1");
    const head = text.split("\n\n", 1)[0] ?? "";
    const tree = /^tree ([0-9a-f]{40,64})$/m.exec(head)?.[1];
    if (!tree) throw damaged(`git commit ${oid} is malformed`);
    const clock = Number(new RegExp(`^${CLOCK_TRAILER}: (\\d+)$`, "m").exec(text)?.[1]);
    return {
      oid,
      tree: tree as Oid,
      parents: [...head.matchAll(/^parent ([0-9a-f]{40,64})$/gm)].map((match) => match[1] as Oid),
      clock: Number.isSafeInteger(clock) ? clock : 0,
      time: Number(/^committer .*> (\d{1,11}) /m.exec(head)?.[1] ?? 0) * 1000,
    };
  }

  /** The entry at a slash-separated path below `root`. */
  async entry(root: Oid | undefined, path: string): Promise<TreeEntry | undefined> {
    let entry: TreeEntry | undefined = root && { mode: FOLDER, oid: root };
    for (const name of path.split("/")) {
      entry = entry?.mode === FOLDER ? (await this.tree(entry.oid)).get(name) : undefined;
    }
    return entry;
  }

  protected find(oid: Oid): Promise<GitObject | undefined> {
    return this.backend.read(oid);
  }

  private async body(oid: Oid, type: ObjectType): Promise<Buffer> {
    const object = await this.find(oid);
    if (!object) {
      throw new GottaError("missing-object", `git object ${oid} is not in this repository`, {
        hint: "If it came from a remote, fetch it whole with: gotta pull",
      });
    }
    if (object.type !== type) throw damaged(`git object ${oid} is a ${object.type}, not a ${type}`);
    return object.body;
  }
}

/** New objects, readable at once, and written only if a ref comes to need them. */
export class Draft extends Objects {
  private readonly added = new Map<Oid, GitObject & { needs: readonly Oid[] }>();
  private readonly trees = new Map<Oid | undefined, Promise<Tree>>();

  addBlob(body: Buffer): TreeEntry {
    return { mode: FILE, oid: this.add("blob", body, []) };
  }

  addTree(entries: Tree): Oid {
    const sorted = Array.from(entries, ([name, { mode, oid }]) => ({
      key: mode === FOLDER ? `${name}/` : name,
      head: `${mode} ${name}\0`,
      oid,
    })).sort((a, b) => compareText(a.key, b.key));
    const needs = sorted.map(({ oid }) => oid);
    const ids = Buffer.from(needs.join(""), "hex").toString("latin1");
    const size = ids.length / needs.length;
    const text = sorted.map(({ head }, index) => head + ids.slice(index * size, (index + 1) * size)).join("");
    return this.add("tree", Buffer.from(text, "latin1"), needs);
  }

  add(type: ObjectType, body: Buffer, needs: readonly Oid[]): Oid {
    const oid = this.idOf(type, body);
    this.added.set(oid, { oid, type, body, needs });
    return oid;
  }

  /** One change looks at the same few trees several times. */
  override tree(oid: Oid | undefined): Promise<Tree> {
    const tree = this.trees.get(oid) ?? super.tree(oid);
    this.trees.set(oid, tree);
    return tree;
  }

  /** Writes what `tips` reach. Intermediate results, which can hold forgotten text, never touch the disk. */
  async save(tips: readonly Oid[]): Promise<void> {
    const reached = new Set(tips);
    const objects: GitObject[] = [];
    for (const oid of reached) {
      const object = this.added.get(oid);
      if (!object) continue;
      objects.push(object);
      for (const need of object.needs) reached.add(need);
    }
    await this.backend.write(objects.reverse());
    for (const { oid } of objects) this.added.delete(oid);
  }

  protected override async find(oid: Oid): Promise<GitObject | undefined> {
    return this.added.get(oid) ?? super.find(oid);
  }
}
