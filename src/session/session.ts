import { GottaError, messageOf } from "../core/errors.js";
import { closest } from "../core/suggest.js";
import { type Addition, append, type NewRecord } from "../gitstore/append.js";
import { idOfLine, type StoredRecord } from "../gitstore/format/records.js";
import { inOrder, readStream } from "../gitstore/format/streams.js";
import { type ActorId, type Oid, type SessionId, type Writer, writerName } from "../gitstore/names.js";
import type { Store } from "../gitstore/store.js";
import { listHeads } from "../gitstore/sync/tracking.js";
import { type Head, readEach } from "../gitstore/tips.js";
import { freeValues, withFreeValues } from "./free-fields.js";
import { withTranscript } from "./transcript-actor.js";
import { noteWrite } from "./worktree-state.js";

/** A record, and the ref and tree that it was read from. */
export interface Held extends StoredRecord, Writer {
  tree: Oid;
}

/** Takes credentials out of a JSON value. */
export type Scrub = <T>(value: T) => T;

export interface Identification extends Writer {
  /** Who is writing. Differs from `actor` when `--actor` points at another's ref. */
  author: ActorId;
  /** What selected the session. */
  selectedBy: "--session" | "GOTTA_SESSION" | "binding" | "worktree binding" | "default";
  /** The variable that identifies the terminal or conversation, a space, and its value. "- " when there is none. */
  context: string;
  /** Set when the command named an actor, which narrows what it shows. */
  onlyActor: ActorId | undefined;
  /** Set when the session has a repository of its own. */
  directory: string | undefined;
}

/** One actor's place in a session. Reads cover every actor; writes go to this one's ref. */
export class Session {
  private written = false;

  constructor(
    readonly store: Store,
    readonly who: Identification,
    private readonly scrub: Scrub,
  ) {}

  get id(): SessionId {
    return this.who.session;
  }

  /** Redacts the records and appends them in one commit. A `background` write is gotta's own, not the user's work. */
  async append(
    records: readonly NewRecord[],
    { background, ...extra }: Omit<Addition, "author" | "records"> & { background?: boolean | undefined } = {},
  ): Promise<StoredRecord[]> {
    const free = this.scrub(records.map((record) => freeValues(record.fields)));
    const redacted = records.map((record, index) => ({
      ...record,
      fields: withFreeValues(record.fields, free[index] as unknown[]),
    }));
    const starts = !background && records.length > 0 && !this.written && (await this.isUnknown());
    const stored = await append(this.store, this.who, { ...extra, author: this.who.author, records: redacted });
    this.written = true;
    if (starts) {
      const meant = closest(this.id, await this.others());
      this.store.options.warn(`started a new session, ${this.id}${meant ? `. Did you mean ${meant}?` : ""}`);
    }
    try {
      if (!background) await noteWrite(this.store.repo, this.who, stored);
    } catch (error) {
      this.store.options.warn(`it was stored, but the next commit will not be linked to it: ${messageOf(error)}`);
    }
    return stored;
  }

  /** The same session, writing to another actor's ref. */
  into(actor: ActorId): Session {
    return new Session(this.store, { ...this.who, actor }, this.scrub);
  }

  /** The refs of every actor; none until something is written. */
  heads(): Promise<Head[]> {
    return listHeads(this.store, this.id);
  }

  /** The names of the repository's other sessions. */
  async others(): Promise<SessionId[]> {
    return [...new Set((await listHeads(this.store)).map((head) => head.session))].filter((id) => id !== this.id);
  }

  /** Whether the command named a session that nothing has been written to. */
  async isUnknown(): Promise<boolean> {
    return this.who.selectedBy === "--session" && !this.who.directory && (await this.heads()).length === 0;
  }

  /** As `heads`, but a session or actor that the command named must exist, since an empty answer would hide a typo. */
  async existingHeads(): Promise<Head[]> {
    const heads = await this.heads();
    const { selectedBy, onlyActor } = this.who;
    if (heads.length === 0 && selectedBy === "--session") {
      const meant = closest(this.id, await this.others());
      throw new GottaError("unknown-session", `there is no session named ${this.id}`, {
        hint: meant
          ? `Did you mean ${meant}?`
          : "See the sessions with gotta session list; fetch teammates' with gotta pull.",
      });
    }
    if (onlyActor && !heads.some((head) => this.shows(head.actor))) {
      throw new GottaError("unknown-actor", `session ${this.id} has no actor named ${onlyActor}`, {
        hint:
          heads.length > 0 ? `Its actors are: ${heads.map((head) => head.actor).join(", ")}` : "It is empty so far.",
      });
    }
    return heads;
  }

  /** One stream across every actor, in order. */
  async records(stream: string): Promise<Held[]> {
    return readRecords(this.store, await this.existingHeads(), stream);
  }

  /** Whether the command should show what this actor wrote. */
  shows(actor: string): boolean {
    return !this.who.onlyActor || withTranscript(this.who.onlyActor).includes(actor);
  }
}

/** One stream across `heads`, in order. With `containing`, only the records whose line holds that text. */
export async function readRecords(
  store: Store,
  heads: readonly Head[],
  stream: string,
  containing?: string | readonly string[],
): Promise<Held[]> {
  const perRef = await readEach(store, heads, async ({ session, actor, tree }) => {
    const malformed: string[] = [];
    const records = await readStream(store.objects, tree, stream, {
      containing,
      onMalformed: (path, line) => malformed.push(`${path} (record:${idOfLine(line)})`),
    });
    if (malformed.length > 0) {
      const more = malformed.length > 1 ? `, and ${malformed.length - 1} more` : "";
      store.options.warn(`${writerName({ session, actor })}: skipped a malformed line in ${malformed[0]}${more}`);
    }
    return records.map((record): Held => Object.assign(record, { session, actor, tree }));
  });
  return perRef.length === 1 ? (perRef[0] as Held[]) : inOrder(perRef.flat());
}
