import { plural } from "../../core/collections.js";
import type { Session } from "../../session/session.js";

const MOST_NAMED = 3;

/** A line to end an empty view with. Whoever has not chosen a session may be looking for another one's contents. */
export async function otherSessions(session: Session): Promise<string> {
  const others = session.who.selectedBy === "default" ? await session.others() : [];
  if (others.length === 0) return "";
  const names = others.length > MOST_NAMED ? "see gotta session list" : others.join(", ");
  const name = others.length === 1 ? others[0] : "<name>";
  return `\nThis is the default session, beside ${plural(others.length, "other")} (${names}). To switch: gotta session bind ${name}`;
}
