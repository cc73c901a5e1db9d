import { Option } from "commander";
import { usageError } from "../core/errors.js";
import { withExamples } from "./kit/options.js";
import { definePlugin } from "./kit/plugin.js";
import { inputOf, type MemoryOptions, repeatable, storeMemories, withMemoryFields } from "./kit/remembering.js";

const FIELD_FLAGS = "kind why rejected cite file tag supersedes dependsOn related confidence stdin fromFile".split(" ");

export default definePlugin({
  register(command, context) {
    withMemoryFields(command.argument("[text...]", "the decision or lesson, in a sentence"))
      .addOption(repeatable("--supersedes <id>", "a memory that it replaces"))
      .addOption(
        new Option("--from-json <file>", "take one memory, or a list, from JSON; - is standard input").conflicts(
          FIELD_FLAGS,
        ),
      )
      .action(async (words: string[], { fromJson, ...options }: MemoryOptions & { fromJson?: string }) => {
        if (fromJson === undefined)
          return storeMemories(context, [inputOf(await context.text(words, options), options)]);
        if (words.length > 0) throw usageError("the text was given twice", "With --from-json, it goes in the JSON.");
        const { memoriesFromJson } = await import("../memory/input.js");
        return storeMemories(context, memoriesFromJson(await context.text([], { ...options, fromFile: fromJson })));
      });
    withExamples(
      command,
      'gotta remember "Cap retries at 3" --why "the bank locks after 4" --rejected "5 | still locks" --cite jira:PAY-12',
      'gotta remember "Staging drops idle sockets after 60 s" --kind gotcha --file src/pool.ts',
      `echo '{"text": "Never log card numbers", "kind": "constraint"}' | gotta remember --from-json -`,
    );
  },
});
