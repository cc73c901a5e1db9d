import { existsSync, readdirSync, rmdirSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { isMap, parseDocument } from "yaml";
import { encodeText } from "../config/encoding.js";
import { pastLinks } from "../core/paths.js";
import type { Repository } from "../gitstore/repository.js";
import { lineBreak } from "./agents/part.js";
import { fit, Project } from "./agents/project.js";
import { type Change, fileChange, readText, type SetupPlan, shown } from "./changes.js";
import { scriptsFolder } from "./hooks.js";

/**
 * lefthook rewrites the hook files whenever its config changes, so gotta joins through its per-user config.
 * It is a script, because lefthook skips pre-push commands when no file differs from the upstream branch.
 */

const MAIN = ["lefthook", ".lefthook", ".config/lefthook"];
const EXTENSIONS = ["yml", "yaml", "toml", "json", "jsonc"];
const START = "# >>> gotta\n";
const END = "# <<< gotta\n";
const BLOCK = /^# >>> gotta\r?\n.*?^# <<< gotta\r?\n/ms;
/** In YAML, TOML or JSON, and not in a comment. */
const FOLDER = /^[^\w#\n]*source_dir_local["']?\s*[:=]\s*["']?([^\s"',#]+)/m;
const JOB = { runner: "sh", use_stdin: true };

export function usesLefthook(repo: Repository): boolean {
  return configsOf(repo) !== undefined;
}

function configsOf({ workTree }: Repository): { local: string; folder: string } | undefined {
  const existing = (stems: string[]): string | undefined =>
    stems
      .flatMap((stem) => EXTENSIONS.map((extension) => `${stem}.${extension}`))
      .find((name) => workTree && existsSync(join(workTree, name)));
  const main = existing(MAIN);
  const local = existing(MAIN.map((stem) => `${stem}-local`)) ?? main?.replace(/\.\w+$/, "-local.yml");
  if (!local || !workTree) return undefined;
  const settings = [local, main].map((name) => (name && readText(pastLinks(join(workTree, name)))) || "").join("\n");
  return { local, folder: FOLDER.exec(settings)?.[1] ?? ".lefthook-local" };
}

/** With no hooks, this plans their removal. */
export function planLefthook(repo: Repository, hooks: readonly string[], allHooks: readonly string[]): SetupPlan {
  const configs = configsOf(repo);
  if (!configs || !repo.workTree) return { changes: [], notes: [] };
  const project = new Project(repo, repo.workTree);
  const { local, folder } = configs;
  const scripts = allHooks.map((hook) => [hook, posix.join(folder, hook, "gotta")] as const);
  // The setting and any links come with the repository, so they must not choose where gotta writes.
  if (scripts.some(([, path]) => fit(() => project.open(path).name) !== path)) {
    const note = `gotta adds no scripts to lefthook's ${JSON.stringify(folder)}, which is not a plain folder of the work tree. Have ${hooks.join(", ")} run their namesakes in ${shown(repo, scriptsFolder(repo))}/ with sh.`;
    return { changes: [], notes: hooks.length > 0 ? [note] : [] };
  }
  const listing = listingChange(project, local, hooks, allHooks);
  const changes: Change[] = [
    ...scripts.flatMap(([hook, path]) =>
      hooks.includes(hook)
        ? fileChange(join(project.root, path), scriptFor(hook), `add ${path}`, 0o755)
        : removal(project.root, path),
    ),
    ...(listing ?? []),
    ...excludeChange(repo, hooks.length > 0 ? [local, ...scripts.map(([, path]) => path)] : []),
  ];
  const manual = !listing && hooks.length > 0 && !readText(pastLinks(join(project.root, local)))?.includes("gotta");
  const note = `gotta cannot edit ${local}. Add a script named gotta to ${hooks.join(", ")} there, with ${JSON.stringify(JOB)}.`;
  return { changes, notes: manual ? [note] : [] };
}

/** Undefined if gotta cannot edit that config. */
function listingChange(
  project: Project,
  local: string,
  hooks: readonly string[],
  allHooks: readonly string[],
): Change[] | undefined {
  const file = /\.ya?ml$/.test(local) ? fit(() => project.open(local)) : undefined;
  const config = file && configWith(file.text, hooks, allHooks);
  if (!file || config === undefined) return undefined;
  if (config === file.text) return [];
  const bytes = config ? encodeText(config, file.format).toString("latin1") : undefined;
  return fileChange(file.path, bytes, `${hooks.length > 0 ? "list gotta's scripts in" : "take gotta out of"} ${local}`);
}

function scriptFor(hook: string): string {
  return `#!/bin/sh\nhook="$(git rev-parse --git-common-dir)/gotta/hooks/${hook}"\n[ ! -f "$hook" ] || exec sh "$hook" "$@"\n`;
}

/** A hook that the file lacks is added as a marked block, which leaves every other byte alone. Undefined if it is not YAML. */
function configWith(text: string, hooks: readonly string[], allHooks: readonly string[]): string | undefined {
  const eol = lineBreak(text);
  let own = text.replace(BLOCK, "");
  const document = parseDocument(own);
  if (document.errors.length > 0 || (document.contents !== null && !isMap(document.contents))) return undefined;
  for (const hook of allHooks.filter((name) => document.has(name))) {
    const path = [hook, "scripts", "gotta"];
    if (document.hasIn(path) === hooks.includes(hook)) continue;
    if (!isMap(document.get(hook))) return undefined;
    if (hooks.includes(hook)) document.setIn(path, JOB);
    else {
      document.deleteIn(path);
      const scripts = document.getIn([hook, "scripts"]);
      if (isMap(scripts) && scripts.items.length === 0) document.deleteIn([hook, "scripts"]);
    }
    own = document.toString({ lineWidth: 0 }).replace(/\r?\n/g, eol);
  }
  const added = hooks
    .filter((hook) => !document.has(hook))
    .map((hook) => `${hook}:\n  scripts:\n    gotta: ${JSON.stringify(JOB)}\n`);
  const block = `${/[^\n]$/.test(own) ? "\n" : ""}${START}${added.join("")}${END}`;
  return added.length > 0 ? own + block.replaceAll("\n", eol) : own;
}

function removal(workTree: string, path: string): Change[] {
  return fileChange(join(workTree, path), undefined, `remove ${path}`).map(({ description, apply }) => ({
    description,
    async apply() {
      await apply();
      for (
        let folder = dirname(path);
        folder !== "." && readdirSync(join(workTree, folder)).length === 0;
        folder = dirname(folder)
      ) {
        rmdirSync(join(workTree, folder));
      }
    },
  }));
}

function excludeChange(repo: Repository, paths: readonly string[]): Change[] {
  const file = pastLinks(join(repo.commonDir, "info", "exclude"));
  const old = readText(file);
  const own = (old ?? "").replace(BLOCK, "");
  const text = paths.length > 0 ? `${START}${paths.map((path) => `/${path}\n`).join("")}${END}${own}` : own;
  return text === (old ?? "")
    ? []
    : fileChange(
        file,
        text,
        `${paths.length > 0 ? "hide" : "stop hiding"} those files from git status, in info/exclude`,
      );
}
