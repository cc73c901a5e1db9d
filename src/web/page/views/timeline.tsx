import type { JSX } from "preact";
import { groupBy } from "../../../core/collections.js";
import { type Route, routeTo } from "../../routes.js";
import type { Event } from "../../shapes.js";
import { Avatar, Await, Badge, Choice, clockOf, counted, dayOf, Empty, Pager, Section } from "../parts/basics.js";
import { SessionHead } from "../parts/session.js";
import { useAnswer, useOrigin } from "../state.js";

const KINDS = [
  ["memory", "Decisions"],
  ["commit", "Commits"],
  ["evidence", "Evidence"],
  ["discovery", "Searches"],
  ["transcript", "Conversations"],
  ["note", "Notes"],
  ["todo", "Todos"],
  ["oops", "Friction"],
  ["log", "Logs"],
  ["actor", "Actors"],
] as const;

export function TimelineView({ view, name: session, params }: Route): JSX.Element {
  const asked = useAnswer("timeline", { ...params, session });
  const { only } = useOrigin();
  const { actors = [], total } = asked.answer ?? {};
  return (
    <>
      <SessionHead view={view} name={session} />
      <div class="toolbar">
        <Choice name="kind" value={params.kind} all="Everything" options={KINDS} />
        <Choice name="actor" value={params.actor} all="Every actor" options={actors.map(({ name }) => name)} />
        {!only && (
          <Choice
            name="mode"
            value={params.mode}
            all="By when it was read"
            options={[["best-effort", "By the sources' own times"]]}
          />
        )}
        {total !== undefined && <span class="faint">{counted(total, "event")}, the latest first</span>}
      </div>
      <Await asked={asked}>
        {(page) => (
          <>
            {page.total === 0 && (
              <Empty
                title="Nothing like that has happened in this session."
                run={["gotta read <url>", "gotta notes <text>"]}
              />
            )}
            {[...groupBy(page.items.toReversed(), ({ time }) => dayOf(time))].map(([day, events]) => (
              <Section key={day} title={day}>
                <div class="card list">{events.map(rowOf)}</div>
              </Section>
            ))}
            <Pager page={page} />
          </>
        )}
      </Await>
    </>
  );
}

function rowOf({ time, actor, kind, action, text, locator, artifactLocator, commit, status }: Event): JSX.Element {
  const href = commit
    ? routeTo.commit(commit)
    : status
      ? routeTo.memory(locator.slice("record:".length))
      : routeTo.source(artifactLocator ?? locator);
  return (
    <a key={`${artifactLocator ?? locator} ${time}`} class="row event" data-row href={href}>
      <time class="faint" dateTime={time}>
        {clockOf(time)}
      </time>
      <span class="kind">
        <Badge word={artifactLocator ? (action ?? kind) : kind} />
      </span>
      <span class="grow">
        <span class={status === "superseded" ? "clamp struck" : status || commit ? "clamp title" : "clamp"}>
          {action && !artifactLocator && <span class="faint">{action}: </span>}
          {text}
        </span>
        {artifactLocator && <span class="mono faint cut">{locator}</span>}
      </span>
      {actor && (
        <span class="who">
          <Avatar name={actor} />
          {actor}
        </span>
      )}
    </a>
  );
}
