import { readdirSync, readFileSync, realpathSync, type Stats, statSync } from "node:fs";
import { compareText } from "../core/collections.js";
import { codeOf } from "../core/errors.js";
import { isMissing } from "../core/files.js";
import { pathWithin } from "../core/paths.js";
import { formatBytes } from "../core/sizes.js";
import { cleanText, detectEncoding } from "../evidence/decode.js";

/** Reads a folder that may have come from anyone. What cannot be read, or lies outside, is reported and left out. */
export class Confined {
  private readonly root: string;
  private readonly reported = new Set<string>();

  constructor(
    root: string,
    private readonly warn: (message: string) => void = () => {},
  ) {
    this.root = realpathSync(root);
  }

  /** Undefined for what is absent, too. */
  stat(path: string): Stats | undefined {
    return this.attempt(path, () =>
      pathWithin(this.root, realpathSync(path)) ? statSync(path) : this.skip(path, `it leads out of ${this.root}`),
    );
  }

  isFolder(path: string): boolean {
    return this.stat(path)?.isDirectory() ?? false;
  }

  list(path: string): string[] {
    return (this.isFolder(path) && this.attempt(path, () => readdirSync(path).sort(compareText))) || [];
  }

  bytes(path: string, limit: number): Buffer | undefined {
    const stats = this.stat(path);
    if (!stats) return undefined;
    if (!stats.isFile()) return this.skip(path, "it is not a regular file");
    if (stats.size > limit) return this.skip(path, `it is over the ${formatBytes(limit)} limit`);
    return this.attempt(path, () => readFileSync(path));
  }

  async text(path: string, limit: number): Promise<string | undefined> {
    const bytes = this.bytes(path, limit);
    if (!bytes) return undefined;
    const encoding = await detectEncoding(bytes);
    return encoding ? cleanText(encoding.decode(bytes)) : this.skip(path, "it is not text");
  }

  /** Reports a path once. */
  skip(path: string, reason: string): undefined {
    if (!this.reported.has(path)) this.warn(`skipped ${path}: ${reason}`);
    this.reported.add(path);
    return undefined;
  }

  private attempt<T>(path: string, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      const code = codeOf(error);
      if (!code) throw error;
      return isMissing(error) ? undefined : this.skip(path, code === "EACCES" ? "permission denied" : code);
    }
  }
}
