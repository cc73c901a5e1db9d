// An incident investigation, made by the real CLI against stand-ins: node examples/incident/run.mjs [folder]
import { existsSync, mkdirSync, mkdtempSync, readdirSync, realpathSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { isolatedEnv } from "../../scripts/lib/isolated-env.mjs";
import { actor, CLI, quoted } from "./actors.mjs";
import { startServices } from "./services/server.mjs";
import { STEPS } from "./steps.mjs";

function emptyFolder(folder = mkdtempSync(join(tmpdir(), "gotta-incident-"))) {
  mkdirSync(folder, { recursive: true });
  if (readdirSync(folder).length > 0) throw new Error(`${folder} is not empty. Name a new folder, or none.`);
  return realpathSync(folder);
}

/**
 * Runs the investigation in `folder`, which must be new or empty, and tells `say` each step. Further commands can run in
 * the repository `dir` with `env`, as oncall, and reach the stand-ins until `close` is called. `runGotta` replaces
 * the way in which a command is started.
 */
export async function investigate({ folder, say = () => {}, runGotta } = {}) {
  if (!existsSync(CLI)) throw new Error("gotta is not built. Run: npm run build");
  const root = emptyFolder(folder);
  const dir = join(root, "payments");
  mkdirSync(dir);
  const home = isolatedEnv(root);
  const { pages, close, env: services } = await startServices();
  const env = { ...home, ...services, GOTTA_ACTOR: "oncall" };
  const actors = Object.fromEntries(
    ["oncall", "claude", "codex"].map((name) => [name, actor(name, { dir, env, say, runGotta })]),
  );
  try {
    for (const [title, step] of STEPS) {
      say(`\n# ${title}`);
      await step({ ...actors, pages });
    }
  } catch (error) {
    await close();
    throw error;
  }
  return { dir, env, close };
}

async function main(folder) {
  const { dir, env, close } = await investigate({ folder, say: console.log });
  await close();
  const sites = Object.keys(env).filter((name) => name.endsWith("_BASE_URL"));
  const settings = ["HOME", ...sites].map((name) => `${name}=${quoted(env[name])}`);
  console.log(`
# The stand-ins have stopped, and all that was read is in the repository. To look around:

cd ${quoted(dir)}
gotta() { ${settings.join(" \\\n  ")} \\\n  node ${quoted(CLI)} "$@"; }
gotta brief
gotta session analyze
gotta session timeline
gotta session leads
gotta session graph
gotta memory stale
gotta why src/charge.js
gotta recall duplicate charges`);
}

if (
  process.argv[1] &&
  existsSync(process.argv[1]) &&
  realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)
) {
  await main(process.argv[2]).catch(({ message }) => {
    console.error(message);
    process.exitCode = 1;
  });
}
