import { usageError } from "../core/errors.js";
import { read } from "../evidence/read.js";
import { webSource } from "../evidence/sources/web.js";
import { wholeNumber, withExamples } from "./kit/options.js";
import { definePlugin } from "./kit/plugin.js";
import { noteReading, present, type ReadingOptions, withStoring, withViews } from "./kit/reading.js";
import { dim } from "./kit/style.js";

export default definePlugin({
  source: webSource,
  register(command, context) {
    withStoring(withViews(command), "store a local file or directory too")
      .argument("<target...>", "a URL, a path, - for standard input, or any locator that gotta has printed")
      .option("--encoding <name>", "the text's encoding, where it cannot be detected")
      .option("--recursive", "list a directory's subdirectories too")
      .option("--max-depth <n>", "how many levels of them (default: 3)", wholeNumber)
      .action(async (words: string[], options: ReadingOptions) => {
        // A locator such as grafana:get <uid> is often pasted without quotes.
        if (words.length > 1 && !/^[a-z]+:[a-z-]+$/.test(words[0] as string))
          throw usageError("read takes one target", "If it has a space in it, put it in quotes.");
        const target = words.join(" ");
        const depth = options.maxDepth ?? (options.recursive ? 3 : 1);
        const reading = await read(context, target, { ...options, depth });
        noteReading(context, reading, options);
        await present(context, reading, options);
        const { output, quiet } = context.options;
        const watched = context.terminal.stdout.isTTY && output === "text" && !quiet;
        if (watched && options.save === undefined && !reading.artifact && reading.locator.startsWith("file:"))
          context.tell(dim("Not stored, since it is local. To keep it as evidence, add --save."));
      });
    withExamples(
      command,
      "gotta read https://example.com/runbook --section rollback",
      "gotta read incident.pdf --save",
      "kubectl logs api | gotta read - --save-as api.log",
      "gotta read artifact:runbook@0123deadbeef --diff",
    );
  },
});
