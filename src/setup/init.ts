import { existsSync } from "node:fs";
import { join } from "node:path";
import { asText, asTexts } from "../core/collections.js";
import { usageError } from "../core/errors.js";
import { readState, removeFile, writeState } from "../core/files.js";
import { isInside } from "../core/paths.js";
import { needsGit } from "../gitstore/git.js";
import { localConfig } from "../gitstore/git-config.js";
import { isSlug, SESSION_REFS, TRACKING_REFS } from "../gitstore/names.js";
import type { Store } from "../gitstore/store.js";
import { dropUnusedUrls, noteUrl } from "../gitstore/sync/destinations.js";
import { findRemote, type Remote, remoteNames, remoteOf } from "../gitstore/sync/remotes.js";
import { isPartialClone } from "../gitstore/sync/transport.js";
import { usualRemote } from "../session/destination.js";
import { Project } from "../transcripts/project.js";
import { type Change, configChange, fileChange, type SetupPlan } from "./changes.js";
import {
  HOOKS,
  hooksNeeded,
  isLefthooks,
  type Program,
  planHook,
  planHookRemoval,
  planScripts,
  scriptsFolder,
  siteOf,
  switchPath,
} from "./hooks.js";
import { planLefthook, usesLefthook } from "./lefthook.js";

/** Each setting that is undefined stays as it is. */
export interface InitOptions {
  remote?: string | undefined;
  autoSync?: boolean | undefined;
  ask?: boolean | undefined;
  trailer?: boolean | undefined;
  branchPrefix?: string | false | undefined;
}

export const DRIVER_KEY = "merge.gotta-union.driver";
const DRIVER = 'sh "$(git rev-parse --git-common-dir)/gotta/hooks/merge-driver" %O %A %B %P';

type Config = ReadonlyMap<string, string[]>;

export function isInitialised({ repo }: Store): boolean {
  return existsSync(scriptsFolder(repo)) || repo.config.has(DRIVER_KEY);
}

export async function planInit(store: Store, program: Program, options: InitOptions, cwd: string): Promise<SetupPlan> {
  const { repo } = store;
  const config = await configOf(store);
  const set = (key: string, value: string | undefined, purpose: string): Change[] =>
    configChange(repo, key, config.get(key.replace(/[^.]+$/, (name) => name.toLowerCase())) ?? [], value, purpose);
  const changes = [...planScripts(repo, program), ...set(DRIVER_KEY, DRIVER, "snapshots merge without conflicts")];

  let remote = options.remote === undefined ? usualRemote(store) : findRemote(repo, options.remote, cwd);
  if (remote && options.remote !== undefined)
    changes.push(...set("gotta.remote", remote.target, `sessions go to ${remote.label}`));
  if (options.autoSync !== undefined) {
    changes.push(
      ...set(
        "gotta.autoSync",
        options.autoSync ? "true" : undefined,
        "git push also syncs the sessions that you have pushed before",
      ),
    );
  }
  if (options.branchPrefix !== undefined) {
    const prefix = checkedPrefix(options.branchPrefix, remote);
    const { target, label } = remote as Remote;
    changes.push(...set(`gotta.${target}.branchPrefix`, prefix, `${label} keeps sessions as branches`));
    remote = { ...remoteOf(repo, target), prefix: prefix ? `refs/heads/${prefix}/` : SESSION_REFS };
  }
  const fetching = planFetching(store, config, remote);
  for (const [name, effect] of [
    ["ask", "asking why after a significant commit"],
    ["trailer", "adding a Gotta-Link trailer to linked commits"],
  ] as const) {
    const on = options[name];
    if (on !== undefined)
      changes.push(...fileChange(switchPath(repo, name), on ? "" : undefined, `${on ? "start" : "stop"} ${effect}`));
  }
  const hooks = await planHooks(store, hooksNeeded(options.trailer ?? existsSync(switchPath(repo, "trailer"))));
  const plans = [{ changes, notes: [] }, fetching, hooks];
  const all = plans.flatMap((plan) => plan.changes);

  // Uninstalling must find the hooks even after core.hooksPath has changed, and leave a remote that a push chose.
  const state = readState(statePath(store));
  const remember = (): void => {
    const chosen =
      options.remote !== undefined && !("earlierRemote" in state)
        ? { earlierRemote: config.get("gotta.remote")?.at(-1) ?? null }
        : {};
    if (remote && options.remote !== undefined) noteUrl(store, remote);
    writeState(statePath(store), {
      ...state,
      ...chosen,
      hooks: [...new Set([...asTexts(state.hooks), ...hooks.files])],
    });
  };
  return {
    changes: all.map((change, index) => (index > 0 ? change : before(remember, change))),
    notes: plans.flatMap((plan) => plan.notes),
  };
}

export async function planUninstall(store: Store): Promise<SetupPlan> {
  const { repo } = store;
  const config = await configOf(store);
  const state = readState(statePath(store));
  const sites = await Promise.all(HOOKS.map((hook) => siteOf(repo, hook)));
  // A copy of a repository has the original's paths in its state.
  const folders = [repo.commonDir, ...new Project(repo, repo.commonDir, {}).roots];
  const noted = asTexts(state.hooks).filter((file) => folders.some((folder) => isInside(folder, file)));
  const files = new Set([...noted, ...sites.filter((site) => !site.shared).map((site) => site.file)]);
  const settings = [...config].filter(
    ([key]) => key === DRIVER_KEY || /^gotta\.(?:autosync|.+\.branchprefix)$/.test(key),
  );
  const changes = [
    // lefthook moves a hook that it finds to <name>.old.
    ...[...files].flatMap((file) => [file, `${file}.old`]).flatMap((file) => planHookRemoval(repo, file)),
    ...planLefthook(repo, [], HOOKS).changes,
    ...planFetching(store, config, undefined).changes,
    ...settings.flatMap(([key, values]) => configChange(repo, key, values, undefined)),
    ...("earlierRemote" in state
      ? configChange(
          repo,
          "gotta.remote",
          config.get("gotta.remote") ?? [],
          asText(state.earlierRemote),
          "it is as before gotta init",
        )
      : []),
    ...planScripts(repo, undefined),
  ];
  const last = changes.pop();
  const dropState = (): void => {
    removeFile(statePath(store));
    if (!state.earlierRemote && "earlierRemote" in state) dropUnusedUrls(store);
  };
  return { changes: last ? [...changes, before(dropState, last)] : [], notes: [] };
}

/** One wildcard refspec on the evidence remote, and none on any other. */
function planFetching(store: Store, config: Config, remote: Remote | undefined): SetupPlan {
  const { repo } = store;
  const notes: string[] = [];
  const changes = remoteNames(repo).flatMap((name) => {
    const key = `remote.${name}.fetch`;
    const refspecs = config.get(key) ?? [];
    const ours = refspecs.filter((refspec) => refspec.includes(`:${TRACKING_REFS}`));
    let wanted = name === remote?.target ? `+${remote.prefix}*:${remote.tracking}*` : undefined;
    const obstacle = !wanted
      ? undefined
      : obstacleTo(
          store,
          remote as Remote,
          refspecs.filter((refspec) => !ours.includes(refspec)),
        );
    if (obstacle) {
      notes.push(`git fetch will not bring sessions from ${name}, because ${obstacle}. Use gotta pull.`);
      wanted = undefined;
    }
    return configChange(repo, key, ours, wanted, "git fetch brings teammates' sessions");
  });
  return { changes, notes };
}

function obstacleTo({ repo }: Store, remote: Remote, refspecs: readonly string[]): string | undefined {
  if (isPartialClone(repo, remote)) return "in a partial clone it would leave their files behind";
  // With no refspec git fetches HEAD, and a first one would end that.
  if (refspecs.length === 0) return "it fetches no branches";
  return refspecs.some((refspec) => refspec.endsWith(":refs/*")) ? "this is a mirror" : undefined;
}

async function planHooks({ repo }: Store, needed: readonly string[]): Promise<SetupPlan & { files: string[] }> {
  const lefthook = usesLefthook(repo);
  const plans = [planLefthook(repo, needed, HOOKS)];
  const files: string[] = [];
  for (const hook of HOOKS) {
    const site = await siteOf(repo, hook);
    // Until lefthook has written this hook, git would not reach the script in its config.
    if (lefthook && isLefthooks(site.entry)) continue;
    if (needed.includes(hook)) plans.push(planHook(repo, hook, site));
    else if (!site.shared) plans.push({ changes: planHookRemoval(repo, site.file), notes: [] });
    if (!site.shared) files.push(site.file);
  }
  if (
    files.some((file) => isInside(repo.workTree, file) && !isInside(repo.commonDir, file)) &&
    existsSync(join(repo.commonDir, "worktrees"))
  ) {
    plans.push({
      changes: [],
      notes: ["Each worktree has its own copy of the hooks folder. Commit it, or run gotta init in the others too."],
    });
  }
  return { changes: plans.flatMap((plan) => plan.changes), notes: plans.flatMap((plan) => plan.notes), files };
}

function checkedPrefix(prefix: string | false, remote: Remote | undefined): string | undefined {
  if (!remote) throw usageError("a branch prefix belongs to one remote", "Name it with --remote <name>.");
  if (prefix === false) return undefined;
  const bare = prefix.replace(/^refs\/heads\/|\/$/g, "");
  if (bare.split("/").every(isSlug)) return bare;
  throw usageError(`${JSON.stringify(prefix)} cannot start a branch name`, "Use a lower-case name such as gotta.");
}

function configOf({ repo }: Store): Promise<Config> {
  if (repo.backend === "js") throw needsGit("gotta init");
  return localConfig(repo);
}

function statePath(store: Store): string {
  return store.localPath("installed.json");
}

function before(first: () => void, { description, apply }: Change): Change {
  return {
    description,
    apply() {
      first();
      return apply();
    },
  };
}
