#!/usr/bin/env node
/**
 * Runs the chunks of the CLI through V8's code cache, which saves compiling them on every command.
 * Each command has a cache file of its own, with the source and the code of just the chunks that it uses.
 */
import { closeSync, fstatSync, openSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import { cacheDir } from "../config/paths.js";
import { writeAtomic } from "../core/files.js";

const UNUSED_AFTER_MS = 7 * 86_400_000;

interface Chunk {
  /** ASCII, which has the cheapest decoding. */
  source: Buffer;
  code?: Buffer;
  /** Set if it was compiled in this run. */
  script?: Script;
  module?: { exports: unknown };
}

const folder = join(__dirname, "cli");
// The entry's name holds a digest of the whole build.
const entry = readFileSync(join(folder, "entry"), "utf8");
const build = `${entry.slice("entry-".length, entry.indexOf("."))}-${process.version}-${process.arch}`;
const [first = "", second = ""] = process.argv.slice(2);
const command = /^[a-z-]{1,16}$/.test(first)
  ? first + (["session", "memory", "hook"].includes(first) && /^[a-z][a-z-]{0,15}$/.test(second) ? `-${second}` : "")
  : "other";
const path = join(cacheDir(), "code", `${build}-${command}`);

/** The file is a line of JSON with each chunk's name and two lengths, and then those bytes. */
function load(): Map<string, Chunk> {
  let fd: number | undefined;
  try {
    fd = openSync(path, "r");
    // Under sudo, another user's file must not become code.
    if (process.getuid && fstatSync(fd).uid !== process.getuid()) return new Map();
    const bytes = readFileSync(fd);
    let at = bytes.indexOf(10) + 1;
    const next = (length: number): Buffer => {
      at += length;
      return bytes.subarray(at - length, at);
    };
    const index = JSON.parse(bytes.toString("latin1", 0, at)) as [string, number, number][];
    const found = new Map(index.map(([name, source, code]) => [name, { source: next(source), code: next(code) }]));
    return at === bytes.length ? found : new Map();
  } catch {
    return new Map();
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

function save(): void {
  if (![...chunks.values()].some(({ script }) => script)) return;
  try {
    const all = [...chunks].map(
      ([name, { source, code, script }]) => [name, source, script?.createCachedData() ?? (code as Buffer)] as const,
    );
    const index = JSON.stringify(all.map(([name, source, code]) => [name, source.length, code.length]));
    const bytes = Buffer.concat([Buffer.from(`${index}\n`), ...all.flatMap(([, source, code]) => [source, code])]);
    writeAtomic(path, bytes, { mode: 0o600 });
    for (const name of readdirSync(dirname(path))) {
      const other = join(dirname(path), name);
      if (!name.startsWith(build) && Date.now() - statSync(other).mtimeMs > UNUSED_AFTER_MS) rmSync(other);
    }
  } catch {
    // Without a cache, commands only start more slowly.
  }
}

/** Every command imports this, through commander, and the commonest ones never start a process. */
const lazyChildProcess = new Proxy({}, { get: (_, name) => require("node:child_process")[name] });

function requireChunk(specifier: string): unknown {
  if (specifier === "node:child_process" || specifier === "child_process") return lazyChildProcess;
  if (!specifier.startsWith("./")) return require(specifier);
  const name = specifier.slice(2);
  const filename = `${folder}/${name}`;
  const chunk = chunks.get(name) ?? { source: readFileSync(filename) };
  if (chunk.module) return chunk.module.exports;
  const script = new Script(chunk.source.toString("latin1"), { filename, cachedData: chunk.code });
  if (!chunk.code || script.cachedDataRejected) chunk.script = script;
  chunks.set(name, chunk);
  const module = { exports: {} };
  script.runInThisContext()(chunkRequire, module, __filename, __dirname);
  chunk.module = module;
  return module.exports;
}

const chunkRequire = Object.assign(requireChunk, { resolve: require.resolve });
const chunks = load();
process.once("exit", (status) => status === 0 && save());
requireChunk(`./${entry}`);
