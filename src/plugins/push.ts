import { withExamples } from "./kit/options.js";
import { definePlugin } from "./kit/plugin.js";
import { registerPush } from "./kit/sharing.js";

export default definePlugin({
  register(command, context) {
    registerPush(
      withExamples(command, "gotta push origin", "gotta push --linked", "gotta push --all-sessions --dry-run"),
      context,
      {
        pullAll: false,
      },
    );
  },
});
