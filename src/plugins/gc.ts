import { statSync } from "node:fs";
import { indexPath } from "../catalog/catalog.js";
import { plural } from "../core/collections.js";
import { formatBytes } from "../core/sizes.js";
import { listHeads } from "../gitstore/sync/tracking.js";
import { countObjects, type ObjectCounts, pack, sessionBytes } from "../gitstore/upkeep.js";
import { withExamples } from "./kit/examples.js";
import { definePlugin } from "./kit/plugin.js";
import { table } from "./kit/style.js";

export default definePlugin({
  register(command, context) {
    withExamples(command, "gotta gc")
      .addHelpText("after", "\nIt removes nothing. To drop what was forgotten: git gc --prune=now")
      .action(async () => {
        const { store } = await context.session();
        const before = await countObjects(store.repo);
        context.progress("packing");
        await pack(store.repo);
        const report = {
          before,
          after: await countObjects(store.repo),
          sessions: new Set((await listHeads(store)).map(({ session }) => session)).size,
          sessionBytes: await sessionBytes(store.repo),
          indexBytes: statSync(indexPath(store), { throwIfNoEntry: false })?.size ?? 0,
        };
        const objects = ({ bytes, looseObjects, packs }: ObjectCounts): string[] => [
          formatBytes(bytes),
          `${plural(looseObjects, "loose object")}, ${plural(packs, "pack")}`,
        ];
        context.print(report, ({ after, sessions, sessionBytes, indexBytes }) =>
          table([
            ["Repository before", ...objects(before)],
            ["Repository now", ...objects(after)],
            ["Of that, sessions", formatBytes(sessionBytes), plural(sessions, "session")],
            ["Search index", formatBytes(indexBytes), "not counted above; a cache, built again when it is missing"],
          ]),
        );
      });
  },
});
