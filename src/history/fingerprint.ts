import { createHash } from "node:crypto";
import { compareText } from "../core/collections.js";
import type { FilePatch } from "../gitstore/code/patches.js";
import type { Fingerprint } from "../session/links.js";

const MAX_FILES = 200;
const LINES_PER_LINK = 400;
const HASH_DIGITS = 8;

/** Lines that any commit might add. */
const BOILERPLATE =
  /^(?:import\b|from\s+\S+\s+import\b|(?:using|use|package|require)\s+\S+$|#\s*include\b|["']use strict|@Override|\W*(?:else|try|finally|default|continue|break)\W*$|\W*catch\s*\(\w*\)\W*$|if err != nil|return\W+(?:(?:nil|null|undefined|None|true|false|err|result|this|self)\W*)*$)/i;

const squeeze = (line: string): string => line.replace(/\s+/g, "");

/** Undefined for a line that says too little to tell one change from another. */
export function lineHash(line: string): string | undefined {
  const text = squeeze(line);
  if (text.length < 8 || !/[\w\u0080-\uffff]{2}/.test(text) || BOILERPLATE.test(line.trim())) return undefined;
  // FNV-1a: a commit can add very many lines, and a wrong match still needs the same file.
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(16).padStart(HASH_DIGITS, "0");
}

/** The telling lines that a patch adds. One that it only moves or indents is not new. */
export function addedHashes({ added, removed }: FilePatch): Set<string> {
  const moved = new Set(removed.map(lineHash));
  return new Set(added.map(lineHash).filter((hash): hash is string => hash !== undefined && !moved.has(hash)));
}

export function splitHashes(lines: string): string[] {
  return lines.match(/.{8}/g) ?? [];
}

/** Unlike git's own patch id, it leaves out the lines around a change, so it survives a rebase that alters them. */
export function patchIdOf(files: readonly FilePatch[]): string | undefined {
  if (files.length === 0) return undefined;
  const hash = createHash("sha256");
  for (const { path, added, removed, blob } of [...files].sort((a, b) => compareText(a.path, b.path))) {
    const binary = added.length + removed.length === 0 ? (blob ?? "") : "";
    hash.update(`${path}\0${removed.map(squeeze).join("\n")}\0${added.map(squeeze).join("\n")}\0${binary}\0`);
  }
  return hash.digest("hex").slice(0, 32);
}

/** Whether it has every file and telling line of its commit, and not a sample. */
export function isWhole({ patchId, files }: Fingerprint): boolean {
  const hashes = files.reduce((sum, { lines }) => sum + lines.length / HASH_DIGITS, 0);
  return patchId !== undefined && files.length < MAX_FILES && hashes < LINES_PER_LINK;
}

export function fingerprintOf(patch: readonly FilePatch[]): Fingerprint {
  const files = patch.slice(0, MAX_FILES).map((file) => ({ file, hashes: [...addedHashes(file)].sort() }));
  const total = files.reduce((sum, { hashes }) => sum + hashes.length, 0);
  return {
    patchId: patchIdOf(patch),
    // The lowest hashes are as good a sample as any, and each file keeps its share.
    files: files.map(({ file: { path, blob }, hashes }) => ({
      path,
      blob,
      lines: hashes.slice(0, Math.ceil((hashes.length * LINES_PER_LINK) / (total || 1))).join(""),
    })),
  };
}
