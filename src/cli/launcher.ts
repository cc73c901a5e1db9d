#!/usr/bin/env node
/**
 * Runs the chunks of the CLI through V8's code cache, which saves compiling them on every command. Each command has a
 * cache file with the chunks that it always uses, and a second for those that it needs now and then.
 */
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import { cacheDir } from "../config/paths.js";
import { type Cached, dropOtherBuilds, readCache, writeCache } from "./code-cache.js";

/** Past this share of unused chunks, they move to the second file. */
const MOST_UNUSED = 0.1;
/** Many chunks import these, and many commands never call them. */
const ON_DEMAND = new Set(["node:child_process", "child_process", "node:crypto", "node:zlib"]);

const folder = join(__dirname, "cli");
// The entry's name holds a digest of the whole build.
const entry = readFileSync(join(folder, "entry"), "utf8");
const build = `${entry.slice("entry-".length, entry.indexOf("."))}-${process.version}-${process.arch}`;
const [first = "", second = ""] = process.argv.slice(2);
const command = /^[a-z-]{1,16}$/.test(first)
  ? first + (["session", "memory", "hook"].includes(first) && /^[a-z][a-z-]{0,15}$/.test(second) ? `-${second}` : "")
  : "other";
const path = join(cacheDir(), "code", `${build}-${command}`);

const usual = readCache(path);
let spare: Map<string, Cached> | undefined;
const used = new Map<string, { source: string; script: Script; module: { exports: unknown } }>();
let hasCompiled = false;

function spareChunks(): Map<string, Cached> {
  spare ??= readCache(`${path}.spare`);
  return spare;
}

function save(): void {
  const unused = [...usual].filter(([name]) => !used.has(name));
  if (!hasCompiled && unused.length <= MOST_UNUSED * usual.size) return;
  try {
    const now = [...used].map(
      ([name, { source, script }]) => [name, { source, code: script.createCachedData() }] as const,
    );
    const rest = [...new Map([...spareChunks(), ...unused])].filter(([name]) => !used.has(name));
    if (rest.length > 0) writeCache(`${path}.spare`, rest);
    writeCache(path, now);
    dropOtherBuilds(dirname(path), build);
  } catch {
    // Without a cache, commands only start more slowly.
  }
}

function requireChunk(specifier: string): unknown {
  if (ON_DEMAND.has(specifier)) return new Proxy({}, { get: (_, name) => require(specifier)[name] });
  if (!specifier.startsWith("./")) return require(specifier);
  const name = specifier.slice(2);
  const loaded = used.get(name);
  if (loaded) return loaded.module.exports;
  const filename = `${folder}/${name}`;
  const cached = usual.get(name) ?? spareChunks().get(name);
  const source = cached?.source ?? readFileSync(filename, "latin1");
  const script = new Script(source, { filename, cachedData: cached?.code });
  hasCompiled ||= !cached || script.cachedDataRejected === true;
  const module = { exports: {} };
  script.runInThisContext()(chunkRequire, module, __filename, __dirname);
  used.set(name, { source, script, module });
  return module.exports;
}

const chunkRequire = Object.assign(requireChunk, { resolve: require.resolve });
process.once("exit", (status) => status === 0 && save());
requireChunk(`./${entry}`);
