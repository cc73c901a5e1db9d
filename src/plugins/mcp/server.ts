import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import {
  CallToolRequestSchema,
  ErrorCode,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ListToolsRequestSchema,
  McpError,
  ReadResourceRequestSchema,
  RootsListChangedNotificationSchema,
} from "@modelcontextprotocol/sdk/types.js";
import { sleep } from "../../core/pool.js";
import { Schedule } from "../../core/schedule.js";
import { formatBytes } from "../../core/sizes.js";
import type { Context } from "../kit/plugin.js";
import { Caller, type Launch } from "./caller.js";
import { allowedHosts } from "./guard.js";
import { boundedLines, LARGEST_REQUEST } from "./lines.js";
import { listResources, readResource, TEMPLATES } from "./resources.js";
import { failureOf } from "./results.js";
import { INSTRUCTIONS, TOOLS } from "./tools/index.js";

/** How long calls that are under way may go on after a signal. */
const GRACE_MS = 1000;

/** Serves until standard input ends and every request has its answer, or until a signal comes. */
export async function serve(context: Context, version: string, launch: Launch): Promise<void> {
  const { stdin, stdout, stderr } = context.terminal;
  const server = new Server(
    { name: "gotta", version },
    { capabilities: { tools: {}, resources: {} }, instructions: INSTRUCTIONS },
  );
  const caller = new Caller(context, server, { ...launch, hosts: allowedHosts(launch.hosts) });
  const schedule = new Schedule();

  server.setRequestHandler(ListToolsRequestSchema, () => ({ tools: TOOLS.map((tool) => tool.describe()) }));
  server.setRequestHandler(CallToolRequestSchema, ({ params }, { signal }) => {
    const tool = TOOLS.find(({ name }) => name === params.name);
    if (!tool) {
      const names = TOOLS.map(({ name }) => name).join(", ");
      throw new McpError(ErrorCode.InvalidParams, `there is no such tool; the tools are ${names}`);
    }
    const work = async () => tool.call(params.arguments ?? {}, await caller.runner(params._meta));
    return (tool.usesIndex ? schedule.inTurn(work, signal) : schedule.atOnce(work)).catch(failureOf);
  });
  server.setRequestHandler(ListResourceTemplatesRequestSchema, () => ({ resourceTemplates: TEMPLATES }));
  server.setRequestHandler(ListResourcesRequestSchema, ({ params }, { signal }) =>
    schedule.inTurn(async () => listResources(await caller.runner(), params?.cursor), signal),
  );
  server.setRequestHandler(ReadResourceRequestSchema, ({ params }) =>
    schedule.atOnce(async () => readResource(await caller.runner(), params.uri)),
  );
  server.setNotificationHandler(RootsListChangedNotificationSchema, () => caller.forgetProject());
  server.oninitialized = () => caller.prepare();
  // A line that does not parse is quoted in the message, and may hold anything.
  server.onerror = (error) =>
    context.warn(error instanceof SyntaxError || "issues" in error ? "skipped a line that is not MCP" : error.message);

  if (stdin.isTTY) stderr.write("gotta: this is a server for an MCP client to start; Ctrl-C ends it\n");
  const lines = boundedLines((id) => {
    const message = `the request is over the ${formatBytes(LARGEST_REQUEST)} limit, and nothing was done [too-large]`;
    context.warn(message);
    if (id !== undefined)
      void transport.send({ jsonrpc: "2.0", id, error: { code: ErrorCode.InvalidRequest, message } });
  });
  const transport = new StdioServerTransport(lines, stdout, { maxBufferSize: Number.POSITIVE_INFINITY });
  const ended = new Promise<void>((resolve) => {
    server.onclose = resolve;
    lines.once("end", resolve);
  });
  // Most clients stop a server with a signal, and only a clean exit keeps the code cache for the next start.
  const signalled = new Promise<void>((resolve) => process.once("SIGTERM", resolve).once("SIGINT", resolve));
  // The SDK adds a listener for each answer that waits for a slow client.
  stdout.setMaxListeners(0);
  await server.connect(transport);
  stdin
    .on("error", (error) => context.warn(error.message))
    .once("close", () => lines.end())
    .pipe(lines);
  await Promise.race([
    Promise.race([ended, signalled]).then(() => schedule.idle()),
    signalled.then(() => sleep(GRACE_MS)),
  ]);
  stdin.destroy();
}
