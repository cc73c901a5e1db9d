import { parseJson } from "../../core/json.js";
import { fullRedactor } from "../../evidence/redaction.js";
import type { SourceContext } from "../../evidence/source.js";
import { isSuccess } from "../../net/status.js";
import { asObjects } from "../../session/memories.js";
import { embeddingsEndpoint } from "../endpoint.js";
import { fieldsOf, notUnderstood, refusedRequest } from "../failures.js";
import type { Model } from "../model.js";
import { post } from "../post.js";

export interface Embedder extends Pick<Model, "name" | "host" | "cost"> {
  /** Differs between models whose vectors may not compare. */
  identity: string;
  /** One vector for each text. Texts are redacted before they are sent. */
  embed(texts: readonly string[]): Promise<Float32Array[]>;
  /** The most texts for one request. It shrinks when the server refuses that many. */
  batchSize(): number;
}

const BATCH = 64;
const SHORTEST_RETRY = 400;

export function openEmbedder(context: SourceContext): Embedder {
  const settings = context.settings().model;
  const endpoint = embeddingsEndpoint(settings, context.env);
  const { api, name, root, free } = endpoint;
  const { price = free ? 0 : undefined } = settings.embeddings;
  const redactor = fullRedactor(context.settings(), context.env);
  let batch = BATCH;
  let dimensions: number | undefined;

  async function send(input: readonly string[]): Promise<Float32Array[]> {
    const path = api === "ollama" ? "/embed" : "/embeddings";
    const answer = await post(context, endpoint, { path, body: { model: name, input } });
    if (isSuccess(answer.status)) return vectorsIn(answer.body, input.length);
    // Servers differ in how many texts they take, and models in how long one may be.
    const tooMuch = [400, 413, 422].includes(answer.status);
    const [first = ""] = input;
    if (tooMuch && input.length > 1) {
      const half = Math.ceil(input.length / 2);
      if (!/context|tokens/i.test(answer.body.toString())) batch = Math.min(batch, half);
      return [...(await send(input.slice(0, half))), ...(await send(input.slice(half)))];
    }
    if (tooMuch && first.length > SHORTEST_RETRY)
      return send([Buffer.from(first.slice(0, first.length / 2)).toString()]);
    throw refusedRequest(endpoint, answer, redactor);
  }

  function vectorsIn(body: Buffer, count: number): Float32Array[] {
    const { data, embeddings } = fieldsOf(parseJson(body.toString()));
    const lists: unknown[] = Array.isArray(embeddings)
      ? embeddings
      : asObjects(data)
          .sort((a, b) => Number(a.index) - Number(b.index))
          .map(({ embedding }) => embedding);
    const vectors = lists.map((list) => Float32Array.from(Array.isArray(list) ? list : []));
    dimensions ??= vectors[0]?.length;
    const isSound = (vector: Float32Array): boolean => vector.length === dimensions && vector.every(Number.isFinite);
    if (!dimensions || vectors.length !== count || !vectors.every(isSound)) throw notUnderstood(endpoint);
    return vectors;
  }

  return {
    ...{ name, host: root.host, identity: `${name} ${root.origin}${root.pathname}` },
    cost: ({ inputTokens }) => (price === undefined ? undefined : (inputTokens * price) / 1e6),
    embed: (texts) => send(texts.map((text) => redactor.text(text).value)),
    batchSize: () => batch,
  };
}
