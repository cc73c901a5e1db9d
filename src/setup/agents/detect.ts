import { delimiter, isAbsolute } from "node:path";
import type { Env } from "../../core/environment.js";
import { askProgram, findProgram, pathVariable } from "../../evidence/sources/programs.js";
import type { Agent } from "./agents.js";
import type { Project } from "./project.js";

/** What shows that an agent is in use, if anything does. No agent is run to find out. */
export function signOf({ signs, programs }: Agent, project: Project, env: Env): string | undefined {
  const program = programs.find((name) => onPath(name, env));
  return signs.find(project.exists) ?? (program && `${program} on PATH`);
}

/** Why the agents could not start gotta by its name, if they could not. */
export function pathProblem(env: Env): string | undefined {
  const program = onPath("gotta", env);
  if (!program) return "gotta is not on PATH, so the agents' hooks do nothing and their MCP server cannot start";
  if (askProgram(program, ["hook", "agent", "--help"], env)?.includes("hook agent")) return undefined;
  return `the gotta on PATH, ${program}, is an older one or another program, and has no hooks for agents`;
}

function onPath(name: string, env: Env): string | undefined {
  const folders = (env[pathVariable(env)] ?? "")
    .split(delimiter)
    // npx and npm run put those folders there for one command only.
    .filter((folder) => isAbsolute(folder) && !(env.npm_command && /node_modules[\\/]\.bin$/.test(folder)));
  return findProgram(name, { cwd: ".", env: { PATH: folders.join(delimiter), PATHEXT: env.PATHEXT } });
}
