import { isUtf8 } from "node:buffer";
import { basename } from "node:path";
import { shellCommand } from "../../core/shell.js";
import { redactBytes } from "../capture.js";
import { detectEncoding } from "../decode.js";
import type { Redactor } from "../redact/index.js";
import { render } from "../render/index.js";
import type { Fetched } from "../source.js";
import { portablePath } from "./files.js";

/** A finished command and all that it printed. */
export interface Run {
  argv: readonly string[];
  cwd: string;
  exitStatus: number;
  signal: string | null;
  startedAt: number;
  finishedAt: number;
  stdout: Buffer;
  stderr: Buffer;
}

type Stream = { text: string } | { base64: string };

/** The payload holds no times, so that two equal runs are stored once and count as unchanged. */
interface Payload extends Pick<Run, "argv" | "cwd" | "exitStatus" | "signal"> {
  stdout: Stream;
  stderr: Stream;
}

/** A run as evidence, and how many credentials were taken out on the way. */
export async function commandEvidence(run: Run, redactor: Redactor): Promise<{ fetched: Fetched; redactions: number }> {
  const { value: argv, kinds } = redactor.argv(run.argv);
  let redactions = kinds.length;
  // Base64 would hide a credential from every later check, so the streams are redacted first.
  const pack = async (bytes: Buffer): Promise<Stream> => {
    const { value, kinds } = redactBytes(bytes, await detectEncoding(bytes), redactor);
    redactions += kinds.length;
    return isUtf8(value) && !value.includes(0) ? { text: value.toString() } : { base64: value.toString("base64") };
  };
  const { exitStatus, signal } = run;
  const cwd = portablePath(run.cwd, run.cwd);
  const payload: Payload = {
    argv,
    cwd,
    exitStatus,
    signal,
    stdout: await pack(run.stdout),
    stderr: await pack(run.stderr),
  };
  const command = shellCommand(argv);
  const fetched: Fetched = {
    provider: "exec",
    locator: `exec:${cwd}::${command}`,
    name: [basename(argv[0] ?? ""), ...argv.slice(1, 3).filter((word) => /^[a-z][\w.:-]{0,19}$/i.test(word))].join("-"),
    title: command.replace(/\s+/g, " ").slice(0, 200),
    payload: Buffer.from(`${JSON.stringify(payload)}\n`),
    mediaType: "application/json",
    render: (bytes) => renderRun(JSON.parse(bytes.toString()) as Payload),
    visibility: "local",
    sourceCreatedAt: new Date(run.startedAt).toISOString(),
    details: { exitStatus, signal: signal ?? undefined, durationMs: run.finishedAt - run.startedAt },
  };
  return { fetched, redactions };
}

export async function renderRun(run: Payload): Promise<string> {
  const ending = run.signal ? `Stopped by ${run.signal}` : `Exit status ${run.exitStatus}`;
  const sections = [
    fenced(`$ ${shellCommand(run.argv)}`),
    `${ending}, in ${run.cwd === "." ? "the repository's root" : run.cwd}.\n`,
  ];
  for (const name of ["stdout", "stderr"] as const) {
    const stream = run[name];
    const bytes = "text" in stream ? Buffer.from(stream.text) : Buffer.from(stream.base64, "base64");
    if (bytes.length === 0) continue;
    const { text } = await render({ bytes, name, mediaType: "text/x-log", maxBytes: Number.MAX_SAFE_INTEGER });
    sections.push(`## ${name}\n`, fenced(text));
  }
  return sections.join("\n");
}

function fenced(text: string): string {
  let fence = "```";
  for (const [run] of text.matchAll(/`{3,}/g)) if (run.length >= fence.length) fence = `${run}\``;
  return `${fence}\n${text.replace(/\n$/, "")}\n${fence}\n`;
}
