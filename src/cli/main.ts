import { BUILT_IN } from "./registry.js";
import { run } from "./run.js";
import { isAllWritten, OWN_STREAMS as streams } from "./streams.js";

function workingDirectory(): string {
  try {
    return process.cwd();
  } catch {
    streams.err.write("gotta: the working directory no longer exists [bad-directory]\n  Change to one that does.\n");
    return process.exit(1);
  }
}

// A copy, because every read of process.env is a call into the operating system's table.
const invocation = {
  argv: process.argv.slice(2),
  cwd: workingDirectory(),
  env: { ...process.env },
  streams,
  plugins: BUILT_IN,
};
run(invocation).then((status) => {
  if (status !== 0) process.exitCode = status;
  // Leaving at once skips Node's own tear-down. The turn of the loop lets a failed write report itself first.
  setImmediate(() => isAllWritten() && process.exit());
});
