const ACTOR_ENDING = ".transcript";

/** Conversations have a ref of their own, so that an agent's other work can be pushed without them. */
export function transcriptActor(actor: string): string {
  return isTranscriptActor(actor) ? actor : actor.slice(0, 64 - ACTOR_ENDING.length).replace(/\.$/, "") + ACTOR_ENDING;
}

export function isTranscriptActor(actor: string): boolean {
  return actor.endsWith(ACTOR_ENDING);
}

/** The refs that a view of one actor covers. */
export function withTranscript(actor: string): [own: string, transcript: string] {
  return [actor, transcriptActor(actor)];
}
