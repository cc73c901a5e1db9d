import {
  accessSync,
  constants,
  existsSync,
  lstatSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  statSync,
} from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { decodeText, encodeText, type TextFormat } from "../../config/encoding.js";
import { codeOf } from "../../core/errors.js";
import { isInside } from "../../core/paths.js";
import { formatBytes, MIB } from "../../core/sizes.js";
import type { Repository } from "../../gitstore/repository.js";
import { Unfit } from "./part.js";

const MAX_BYTES = 4 * MIB;
const MAX_LINKS = 20;

/** A file of the project, as it is on disk. */
export interface ProjectFile {
  /** Past any links. */
  path: string;
  /** That path from the root, with forward slashes. */
  name: string;
  bytes: Buffer | undefined;
  text: string;
  format: TextFormat;
}

/** The files of a work tree. Its links come with the repository, so none is followed out of it. */
export class Project {
  readonly root: string;

  constructor(
    readonly repo: Repository,
    workTree: string,
  ) {
    this.root = realpathSync.native(workTree);
  }

  exists = (file: string): boolean => existsSync(join(this.root, file));

  /** Throws `Unfit` if it could not be written back as it is. */
  open(file: string): ProjectFile {
    try {
      const path = this.follow(join(this.root, file), 0);
      const name = relative(this.root, path).replaceAll("\\", "/");
      if (!isInside(this.root, path) || /(?:^|\/)\.git(?:\/|$)/i.test(name))
        throw new Unfit("a link leads it out of the work tree", "Put a file of the project's own in its place.");
      const stats = statSync(path, { throwIfNoEntry: false });
      if (stats && !stats.isFile()) throw new Unfit("it is not a regular file");
      if (stats && stats.size > MAX_BYTES) throw new Unfit(`it is over ${formatBytes(MAX_BYTES)}`);
      const bytes = stats && readFileSync(path);
      const { text, format } = decodeText(bytes ?? Buffer.alloc(0));
      if (bytes && (text.includes("\0") || !encodeText(text, format).equals(bytes)))
        throw new Unfit("it is not text in a known encoding", "Save it as UTF-8, and run this again.");
      return { path, name, bytes, text, format };
    } catch (error) {
      throw codeOf(error) ? new Unfit(`it cannot be read (${codeOf(error)})`) : error;
    }
  }

  /** Its text, or none if it cannot be opened. */
  peek(file: string): string {
    return fit(() => this.open(file).text) ?? "";
  }

  isSame(one: string, other: string): boolean {
    return one === other || (fit(() => this.open(one).path === this.open(other).path) ?? false);
  }

  /** Unlike realpath, this also follows links to what does not exist yet. */
  private follow(path: string, links: number): string {
    if (links > MAX_LINKS) throw new Unfit("its links go round in a circle");
    if (dirname(path) === path) return path;
    const folder = existsSync(dirname(path)) ? realpathSync.native(dirname(path)) : this.follow(dirname(path), links);
    const real = join(folder, basename(path));
    const target = this.targetOf(real);
    if (target !== undefined) return this.follow(resolve(folder, target), links + 1);
    return existsSync(real) ? realpathSync.native(real) : real;
  }

  private targetOf(path: string): string | undefined {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (stats?.isSymbolicLink()) return readlinkSync(path);
    // Where git makes no links, as on Windows, it checks one out as a file that holds the target.
    if (this.repo.config.get("core.symlinks") !== "false" || !stats?.isFile() || stats.size > 200) return undefined;
    return /^[\w./-]+\.(?:md|json)$/.exec(readFileSync(path, "utf8"))?.[0];
  }
}

/** The result, or undefined if a file is unfit. */
export function fit<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Unfit) return undefined;
    throw error;
  }
}

/** The nearest folder above a path that exists. */
export function folderAbove(path: string): string {
  return existsSync(dirname(path)) ? dirname(path) : folderAbove(dirname(path));
}

export function checkWritable({ path }: ProjectFile): void {
  try {
    accessSync(folderAbove(path), constants.W_OK);
  } catch {
    throw new Unfit("its folder is not writable", "Check its permissions, and run this again.");
  }
}
