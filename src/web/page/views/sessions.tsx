import type { JSX } from "preact";
import { type Route, routeTo } from "../../routes.js";
import type { SessionRow } from "../../shapes.js";
import { Avatar, Await, Badge, Empty, Pager, Sharing, Time } from "../parts/basics.js";
import { useAnswer, useTitle } from "../state.js";

const MOST_ACTORS = 5;

export function SessionsView({ params }: Route): JSX.Element {
  useTitle("Sessions");
  return (
    <>
      <h1>Sessions</h1>
      <Await asked={useAnswer("sessions", params)}>
        {(page) =>
          page.total === 0 ? (
            <Empty
              title="No sessions here yet. Start one, or fetch your team's."
              run={["gotta read <url>", "gotta pull <remote>"]}
            />
          ) : (
            <>
              <div class="card list">{page.items.map(rowOf)}</div>
              <Pager page={page} />
            </>
          )
        }
      </Await>
    </>
  );
}

function rowOf({
  session,
  current,
  deleted,
  actors,
  updatedAt,
  goal,
  summary,
  title,
  tags,
  remotes,
}: SessionRow): JSX.Element {
  const absent = deleted ? "Deleted." : "Not fetched yet: run gotta pull.";
  return (
    <a key={session} class="row" data-row href={routeTo.session(session)}>
      <span class="grow">
        <span class="line">
          <span class="title">{session}</span>
          {current && <Badge word="evidence">current</Badge>}
          {tags.slice(0, 5).map((tag) => (
            <span key={tag} class="faint">{`#${tag}`}</span>
          ))}
        </span>
        <span class="clamp soft">{updatedAt ? (summary ?? goal ?? title) : absent}</span>
      </span>
      <span class="avatars">
        {actors.slice(0, MOST_ACTORS).map((actor) => (
          <Avatar key={actor} name={actor} />
        ))}
      </span>
      <span class="end">
        <Sharing remotes={remotes} />
        <span class="meta">
          <Time at={updatedAt} />
        </span>
      </span>
    </a>
  );
}
