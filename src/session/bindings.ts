import { join } from "node:path";
import { asText } from "../core/collections.js";
import { readState, removeFile, writeState } from "../core/files.js";
import { type ActorId, isSlug, type SessionId } from "../gitstore/names.js";
import type { Store } from "../gitstore/store.js";
import type { WorkContext } from "./context.js";

/** A session as the user names it. */
export interface Selection {
  session: SessionId;
  actor?: ActorId | undefined;
  /** Set when the session has a repository of its own. */
  directory?: string | undefined;
}

function paths(store: Store, context: WorkContext): { context: string; worktree: string } {
  return {
    context: store.localPath("bindings", `${context.id}.json`),
    // In the worktree's own git folder, so it goes when the worktree goes.
    worktree: join(store.repo.gitDir, "gotta", "binding.json"),
  };
}

/** This context's binding, else the worktree's last one. */
export function readBinding(
  store: Store,
  context: WorkContext,
): (Selection & { scope: "context" | "worktree" }) | undefined {
  for (const scope of ["context", "worktree"] as const) {
    const state = readState(paths(store, context)[scope]);
    const [session, actor] = [state.session, state.actor].map((name) =>
      isSlug(asText(name) ?? "") ? name : undefined,
    );
    if (session) {
      return {
        scope,
        session: session as SessionId,
        actor: actor as ActorId | undefined,
        directory: asText(state.directory),
      };
    }
  }
  return undefined;
}

export function writeBinding(store: Store, context: WorkContext, selection: Selection): void {
  for (const path of Object.values(paths(store, context))) writeState(path, selection);
}

/** Binds one context, and leaves the worktree's binding as it is. */
export function bindContext(store: Store, context: WorkContext, selection: Selection): void {
  const path = paths(store, context).context;
  if (JSON.stringify(readState(path)) !== JSON.stringify(selection)) writeState(path, selection);
}

export function removeBinding(store: Store, context: WorkContext): void {
  for (const path of Object.values(paths(store, context))) removeFile(path);
}
