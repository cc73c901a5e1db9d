import { Readable, Writable } from "node:stream";
import type { Called, CallOptions, Output } from "../plugins/kit/plugin.js";
import type { Invocation } from "./context.js";
import { run } from "./run.js";
import type { Streams } from "./streams.js";
import { disarm, paint } from "./terminal.js";

/** Runs another command line in this process, on streams in memory. It opens the repository afresh. */
export async function call(outer: Invocation, argv: readonly string[], options: CallOptions = {}): Promise<Called> {
  const chunks: Buffer[] = [];
  const sink = (keep: boolean): Writable =>
    new Writable({
      write(chunk: Buffer, _encoding, done) {
        if (keep) chunks.push(chunk);
        done();
      },
    });
  const stdin = Readable.from(options.input ? [Buffer.from(options.input)] : []);
  const [out, err] = [sink(true), sink(false)];
  const streams = { stdin, stdout: out, stderr: err, out, err, inMemory: true } as unknown as Streams;
  const called: Called = { data: undefined, text: "", receipt: {}, warnings: [] };
  const errors: unknown[] = [];
  await run({
    argv,
    cwd: options.cwd ?? outer.cwd,
    env: { ...outer.env, FORCE_COLOR: undefined, ...options.env },
    plugins: outer.plugins,
    streams,
    witness: { called, errors },
    overrides: { guard: options.guard ?? outer.overrides?.guard, ...(options.unprinted ? keeping(called) : {}) },
  });
  if (errors.length > 0) throw errors[0];
  return { ...called, text: Buffer.concat(chunks).toString() };
}

function keeping(called: Called): Omit<Output, "receipt"> {
  const keep = <T>(data: T, render: (data: T) => string, page?: "first" | "last"): void => {
    called.data = data;
    called.view = { render: (part) => paint(disarm(render(part as T)), false), page };
  };
  return {
    print: (data, render) => keep(data, render),
    printPage: (page, render, options) => keep(page, render, options?.fromEnd ? "last" : "first"),
    printRaw(bytes) {
      called.data = bytes;
    },
  };
}
