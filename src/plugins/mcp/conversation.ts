import { unwatchFile, watchFile } from "node:fs";
import { join } from "node:path";
import type { Env } from "../../core/environment.js";
import { writeAtomic } from "../../core/files.js";
import { isSlug, type SessionId, slugify } from "../../gitstore/names.js";
import type { Repository } from "../../gitstore/repository.js";
import { contextVariable, runningAgent } from "../../session/context.js";
import { carryUnlinked, readLines, writersPath } from "../../session/worktree-state.js";

/** The first that matches decides: Cursor and Windsurf name the editor that they are built on too. */
const CLIENTS: readonly (readonly [RegExp, string])[] = [
  ...["claude", "codex", "gemini", "cursor", "opencode", "windsurf"].map(
    (name) => [new RegExp(name, "i"), name] as const,
  ),
  [/copilot|visual.studio.code/i, "copilot"],
];
const REMEMBERED_CLAIMS = 200;
const WATCH_EVERY_MS = 250;

/** gotta's name for the program behind an MCP client. */
export function agentOf(client: string, env: Env): string | undefined {
  return CLIENTS.find(([pattern]) => pattern.test(client))?.[1] ?? runningAgent(env) ?? slugify(client);
}

interface Identity {
  variable: string;
  value: string;
}

/** A line of the worktree's `writers`. */
interface Writer extends Identity {
  session: SessionId;
}

/**
 * A server outlives the conversation whose id it was started with, or is given none. The agent's shell commands always
 * have the present id, and leave it in the worktree's `writers`, so the server follows them there.
 */
export class Conversation {
  private readonly claims: string;
  private readonly hasId: boolean;
  private current: Identity;
  private seen: string | undefined;

  constructor(
    private readonly repo: Repository,
    private readonly agent: string | undefined,
    env: Env,
  ) {
    this.claims = join(repo.gitDir, "gotta", "served");
    const own = Object.keys(env).find((name) => env[name] && this.isOwn(name));
    const variable = own ?? contextVariable(env) ?? "-";
    this.current = { variable, value: env[variable] ?? "" };
    this.hasId = own !== undefined;
    this.seen = this.look().newer?.value;
    if (this.hasId) this.claim();
    // With no id, its writes wait in another session than the agent's, whose commit may come before its next call.
    else watchFile(writersPath(repo), { persistent: false, interval: WATCH_EVERY_MS }, this.follow);
  }

  /** What to add to the environment of a command. */
  variables(): Env {
    this.follow();
    return this.isOwn(this.current.variable) ? { [this.current.variable]: this.current.value } : {};
  }

  close(): void {
    unwatchFile(writersPath(this.repo), this.follow);
  }

  private readonly follow = (): void => {
    try {
      const { own, newer } = this.look();
      const isNews = newer?.value !== this.seen;
      this.seen = newer?.value;
      // Another window of the same agent has a server of its own, which has claimed its conversation.
      if (!newer || !isNews || (this.hasId && readLines(this.claims).includes(newer.value))) return;
      this.current = newer;
      if (this.hasId) this.claim();
      // Only a server that started without a conversation serves several, each of which keeps what it gathered.
      const carries = this.hasId || !this.isOwn(own?.variable ?? "");
      if (own && carries && own.session !== newer.session)
        carryUnlinked(this.repo, own.session, newer.session, this.agent as string).catch(() => {});
    } catch {
      // Local state that cannot be read or written leaves the server in the conversation that it is in.
    }
  };

  private claim(): void {
    try {
      const others = readLines(this.claims).filter((value) => value !== this.current.value);
      writeAtomic(this.claims, `${[...others, this.current.value].slice(-REMEMBERED_CLAIMS).join("\n")}\n`);
    } catch {
      // A read-only repository has no writers to mistake for one's own.
    }
  }

  /** This server's last write, and the agent's latest one after that in another conversation. */
  private look(): { own: Writer | undefined; newer: Writer | undefined } {
    const writers = readLines(writersPath(this.repo)).flatMap((line): Writer[] => {
      const [session = "", variable = "", ...value] = line.split(" ");
      return isSlug(session) ? [{ session: session as SessionId, variable, value: value.join(" ") }] : [];
    });
    const at = writers.findIndex(
      ({ variable, value }) => variable === this.current.variable && value === this.current.value,
    );
    return { own: writers[at], newer: writers.slice(at + 1).findLast(({ variable }) => this.isOwn(variable)) };
  }

  /** Whether this variable holds the id of one of the agent's conversations. */
  private isOwn(variable: string): boolean {
    const env = { [variable]: "1" };
    return this.agent !== undefined && runningAgent(env) === this.agent && contextVariable(env) === variable;
  }
}
