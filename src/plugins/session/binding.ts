import type { Command } from "commander";
import { slugify } from "../../gitstore/names.js";
import { bindSession, initSession, unbindSession } from "../../session/binding-changes.js";
import type { Session } from "../../session/session.js";
import type { Context } from "../kit/plugin.js";
import { LOCATION_FORMATS, printLocation } from "./location.js";

export function registerBinding(command: Command, context: Context): void {
  context
    .formats(command.command("bind [session]"), ...LOCATION_FORMATS)
    .description("Use a session from now on, starting it if need be: an id, id/actor, or a directory")
    .action(async (name: string | undefined) => {
      const { session, created } = await bindSession(context.workspace(), {
        ...context.options,
        session: name ?? context.options.session,
      });
      if (context.env.GOTTA_SESSION) context.warn("GOTTA_SESSION is set, and wins over this binding until it is unset");
      report(context, session, created, `${created ? "Started and bound" : "Bound"} session`, slashNote(session, name));
    });

  command
    .command("unbind")
    .description("Go back to the default session; nothing is deleted")
    .action(async () => {
      const session = (await unbindSession(context.workspace())) ?? null;
      context.print({ session }, () => (session ? `Unbound session ${session}.` : "No session was bound."));
    });

  context
    .formats(command.command("init [session]"), ...LOCATION_FORMATS)
    .description("Start a session without binding it; a directory gets a repository of its own")
    .action(async (name: string | undefined) => {
      const { session, created } = await initSession(context.workspace(), {
        ...context.options,
        session: name ?? context.options.session,
      });
      report(context, session, created, created ? "Started session" : "There already is session");
    });
}

/** A branch's name, such as feature/login, reads as a session and an actor. */
function slashNote({ who: { actor, author, directory } }: Session, name = ""): string {
  if (!name.includes("/") || directory || actor === author) return "";
  return `\nWhat follows the / is the actor: you now write as ${actor}, not as ${author}.\nIf all of it was the session's name: gotta session bind ${slugify(name)}`;
}

function report(context: Context, session: Session, created: boolean, lead: string, note = ""): void {
  if (printLocation(context, session)) return;
  const { actor, directory = null } = session.who;
  const where = directory ? ` in ${directory}` : "";
  context.print(
    { session: session.id, actor, directory, created },
    () => `${lead} ${session.id}${where}, as ${actor}.${note}`,
  );
}
