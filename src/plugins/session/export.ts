import {
  closeSync,
  copyFileSync,
  createReadStream,
  openSync,
  readSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, resolve } from "node:path";
import type { Command } from "commander";
import { plural } from "../../core/collections.js";
import { usageError } from "../../core/errors.js";
import { renameOver } from "../../core/files.js";
import { shellQuote } from "../../core/shell.js";
import { formatBytes } from "../../core/sizes.js";
import { INCLUDE_RESTRICTED } from "../kit/options.js";
import type { Context } from "../kit/plugin.js";
import { gateFor } from "./snapshot.js";

interface Options {
  allSessions?: boolean;
  includeRestricted?: boolean;
  redact?: boolean;
  redactPattern?: string[];
}

export function registerExport(command: Command, context: Context): void {
  context
    .formats(command.command("export [file]"), "markdown", "html", "bundle")
    .description("Write the session as Markdown, JSON or one web page, or as a bundle that gotta pull takes")
    .option("--redact", "also replace e-mail and IP addresses")
    .option(
      "--redact-pattern <pattern>",
      "also replace what this regular expression matches (repeatable)",
      (word: string, earlier: string[] = []) => [...earlier, word],
    )
    .option("--all, --all-sessions", "for a bundle: every session, not only the current one")
    .option(...INCLUDE_RESTRICTED)
    .action(async (named: string | undefined, options: Options) => {
      const file = named === "-" ? undefined : named;
      const path = file === undefined ? undefined : resolve(context.cwd, file);
      if (
        path &&
        (!statSync(dirname(path), { throwIfNoEntry: false })?.isDirectory() ||
          statSync(path, { throwIfNoEntry: false })?.isDirectory())
      )
        throw usageError(`${file} is a folder, or is in one that does not exist`, "Name a file to write.");
      const { output } = context.options;
      const format =
        output === "text" ? (/\.(json|html|bundle)$/.exec(file?.toLowerCase() ?? "")?.[1] ?? "markdown") : output;
      if (format === "bundle") return writeBundle(context, file, path, options);
      if (options.allSessions)
        throw usageError(`--all and --all-sessions are for a bundle; an export as ${format} holds one session`, [
          "For the whole of this session, leave the flag out. For another, add --session <name>.",
          "For every session: gotta session export --all-sessions all.bundle",
        ]);
      await writeDocument(context, format, file, path, options);
    });
}

async function writeBundle(
  context: Context,
  file: string | undefined,
  path: string | undefined,
  options: Options,
): Promise<void> {
  if (options.redact || options.redactPattern)
    throw usageError(
      "a bundle holds the stored bytes, and cannot be redacted",
      "Export Markdown or JSON, or first: gotta forget",
    );
  if (!path && context.terminal.stdout.isTTY)
    throw usageError(
      "a bundle is not text, so it needs a file or a pipe",
      "Write: gotta session export --output bundle <file>",
    );
  if (
    path &&
    statSync(path, { throwIfNoEntry: false })?.size &&
    !(await import("../../gitstore/sync/bundle.js")).isBundle(path)
  )
    throw usageError(`${file} exists, and is not a bundle`, "Choose another name.");
  const { exportBundle } = await import("../../session/carry.js");
  const refs = await exportBundle(
    await context.session(),
    options.allSessions ?? false,
    await gateFor(context, options, "exported"),
    async (made) => {
      if (path) copyFileSync(made, path);
      else for await (const chunk of createReadStream(made)) context.printRaw(chunk);
    },
  );
  if (file === undefined || !path) return;
  const size = formatBytes(statSync(path).size);
  context.print(
    refs,
    () => `Wrote ${plural(refs.length, "ref")} to ${file} (${size}). In another clone: gotta pull ${shellQuote(file)}`,
  );
}

async function writeDocument(
  context: Context,
  format: string,
  file: string | undefined,
  path: string | undefined,
  options: Options,
): Promise<void> {
  const { isExport, writeExport } = await import("./export-document.js");
  if (path && statSync(path, { throwIfNoEntry: false })?.size && !isExport(startOf(path)))
    throw usageError(`${file} exists, and is not an export of gotta's`, "Choose another name.");
  if (!path && format === "html" && context.terminal.stdout.isTTY)
    throw usageError("a web page needs a file or a pipe", "Write: gotta session export session.html");
  if (!path) return void (await writeExport(context, format, options, context.printRaw));

  // An export that fails half way must not replace a whole one.
  const draft = `${path}.${process.pid}.tmp`;
  const fd = openSync(draft, "w");
  try {
    const result = await writeExport(context, format, options, (text) => writeFileSync(fd, text)).finally(() =>
      closeSync(fd),
    );
    renameOver(draft, path);
    const size = formatBytes(statSync(path).size);
    context.print(
      { ...result, file },
      () => `Wrote session ${result.session}, with ${plural(result.artifacts, "artifact")}, to ${file} (${size}).`,
    );
  } finally {
    rmSync(draft, { force: true });
  }
}

function startOf(path: string): string {
  const [fd, bytes] = [openSync(path, "r"), Buffer.alloc(100)];
  try {
    return bytes.toString("utf8", 0, readSync(fd, bytes));
  } finally {
    closeSync(fd);
  }
}
