import { isAbsolute } from "node:path";
import { asText, asTexts, isObject } from "../../core/collections.js";
import { pathWithin } from "../../core/paths.js";
import { shellCommand } from "../../core/shell.js";
import { redactBytes } from "../../evidence/capture.js";
import { detectEncoding } from "../../evidence/decode.js";
import type { Redactor } from "../../evidence/redact/index.js";
import type { Fetched } from "../../evidence/source.js";
import { renderRun } from "../../evidence/sources/command.js";
import { parseObject, type Row } from "./rows.js";

/** What Python's exec stored, as a run reads here. Undefined for anything else. */
export async function fromCommand(
  plain: Fetched,
  redactor: Redactor,
  workTree: string | undefined,
): Promise<{ fetched: Fetched; redactions: number } | undefined> {
  const run = plain.provider === "exec" ? parseObject(plain.payload.toString()) : undefined;
  if (run?.kind !== "exec") return undefined;

  // A credential in base64, or in the argument after its flag, does not show in the payload's text.
  const { value: argv, kinds } = redactor.argv(asTexts(run.argv));
  let redactions = kinds.length;
  const command = shellCommand(argv);
  const redacted: Record<string, unknown> = { ...run, argv, command };
  for (const name of ["stdout", "stderr"]) {
    const stream = run[name];
    if (!isObject(stream) || typeof stream.base64 !== "string") continue;
    const bytes = Buffer.from(stream.base64, "base64");
    const found = redactBytes(bytes, await detectEncoding(bytes), redactor);
    redacted[name] = { ...stream, base64: found.value.toString("base64") };
    redactions += found.kinds.length;
  }

  const place = (cwd: string): string => (workTree && isAbsolute(cwd) && pathWithin(workTree, cwd)) || cwd;
  const exitStatus = Number(run.exit_status);
  const fetched: Fetched = {
    ...plain,
    locator: `exec:${place(asText(run.cwd) ?? ".")}::${command}`,
    title: command.replace(/\s+/g, " "),
    payload: redactions > 0 ? Buffer.from(`${JSON.stringify(redacted, null, 2)}\n`) : plain.payload,
    mediaType: "application/json",
    details: { exitStatus, durationMs: Math.round(1000 * Number(run.duration_seconds)) || undefined },
    render(bytes) {
      const { argv, cwd, stdout, stderr } = parseObject(bytes.toString()) ?? {};
      const streams = { stdout: streamOf(stdout), stderr: streamOf(stderr) };
      return renderRun({ argv: asTexts(argv), cwd: place(asText(cwd) ?? "."), exitStatus, signal: null, ...streams });
    },
  };
  return { fetched, redactions };
}

function streamOf(value: unknown): { text: string } | { base64: string } {
  const { text, base64 }: Row = isObject(value) ? value : {};
  return typeof base64 === "string" ? { base64 } : { text: asText(text) ?? "" };
}
