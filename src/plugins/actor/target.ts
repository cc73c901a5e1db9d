import { idOf } from "../../actors/roster.js";
import { type ActorStatus, statusOf } from "../../actors/status.js";
import { usageError } from "../../core/errors.js";
import type { Session } from "../../session/session.js";
import type { Context } from "../kit/plugin.js";

/** The session as the named actor, else as the one that `--actor` or the environment selects. */
export function target(context: Context, name: string | undefined): Promise<Session> {
  if (name === undefined) return context.session();
  const { session, actor } = context.options;
  if (actor !== undefined && actor !== idOf(name)) throw usageError("name the actor once, and leave out --actor");
  return context.workspace().session({ session, actor: idOf(name) });
}

/** Makes commands for the user to run, which reach the same session as this one did. */
export function commandIn(context: Context): (...words: string[]) => string {
  const { session } = context.options;
  return (...words) => context.command(...words, ...(session === undefined ? [] : ["--session", session]));
}

export function status(context: Context, session: Session): Promise<ActorStatus> {
  return statusOf(session, commandIn(context), context.settings().agentCommands);
}
