// Made by `gotta init --agents`, which replaces any edit here. `gotta init --uninstall` removes it.
// It briefs each OpenCode session, adds relevant memories, and imports the transcript. Without gotta it does nothing.
import { spawn } from "node:child_process";

const PATIENCE_MS = 20_000;

/** The context that gotta has for an event, or none. git runs the alias in sh, also on Windows. */
function hook(event, payload) {
  return new Promise((resolve) => {
    const alias = `alias.gotta-hook=!gotta hook agent opencode ${event} 2>/dev/null || true`;
    const options = { cwd: payload.cwd, stdio: ["pipe", "pipe", "ignore"], windowsHide: true };
    const child = spawn("git", ["-c", alias, "gotta-hook"], options);
    let reply = "";
    const finish = () => {
      clearTimeout(timer);
      resolve(reply);
    };
    const timer = setTimeout(finish, PATIENCE_MS);
    child.on("error", finish).on("close", finish);
    child.stdout.setEncoding("utf8").on("data", (chunk) => {
      reply += chunk;
    });
    child.stdin.on("error", () => {}).end(JSON.stringify(payload));
  })
    .then((reply) => JSON.parse(reply).additionalContext ?? "")
    .catch(() => "");
}

export const GottaPlugin = async ({ directory }) => {
  const ask = (event, id, more) => hook(event, { session_id: id, cwd: directory, ...more });
  // OpenCode makes the system prompt anew for each request, so all that a session was told is kept and added each time.
  const told = new Map();
  const contextOf = (id) => {
    if (!told.has(id))
      told.set(
        id,
        ask("start", id).then((brief) => [brief]),
      );
    return told.get(id);
  };

  return {
    "chat.message": async ({ sessionID }, { parts = [] }) => {
      if (!sessionID) return;
      const context = await contextOf(sessionID);
      const typed = parts.filter((part) => part.type === "text" && !part.synthetic);
      context.push(await ask("prompt", sessionID, { prompt: typed.map((part) => part.text).join("\n") }));
    },
    "experimental.chat.system.transform": async ({ sessionID }, { system }) => {
      const text = sessionID && (await contextOf(sessionID)).filter(Boolean).join("\n\n");
      if (text) system.push(text);
    },
    "shell.env": async ({ sessionID }, { env }) => {
      if (sessionID && !process.env.GOTTA_CONTEXT_ID) env.GOTTA_CONTEXT_ID ??= sessionID;
    },
    event: async ({ event: { type, properties } }) => {
      const id = properties?.sessionID ?? properties?.info?.id;
      if (type === "session.compacted" || type === "session.deleted") told.delete(id);
      if (type === "session.idle" && id) await ask("stop", id);
    },
  };
};
