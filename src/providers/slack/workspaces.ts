import { GottaError, usageError } from "../../core/errors.js";
import { parseHttpUrl } from "../../net/urls.js";
import { savedCredential, savedSites } from "../kit/logins.js";
import type { Account, ProviderContext } from "../kit/provider.js";
import { notConfigured, oauthApp, setting, urlSetting } from "../kit/settings.js";
import { isSlackLink, workspaceIn } from "./locators.js";

export const WORKSPACE = "GOTTA_SLACK_WORKSPACE";
export const TOKEN = "GOTTA_SLACK_TOKEN";
/** Stands for the workspace that only the token can tell. */
export const UNNAMED = "";

export const WORKSPACE_FLAG = {
  workspace: { value: "name", help: "the workspace, as in <name>.slack.com, if not the default one" },
} as const;

const SCOPES = [
  ...["channels", "groups", "im", "mpim"].flatMap((kind) => [`${kind}:history`, `${kind}:read`]),
  ...["users:read", "usergroups:read", "files:read", "search:read"],
];

export function apiBase(context: ProviderContext): string {
  return urlSetting(context, "GOTTA_SLACK_API_URL") ?? "https://slack.com/api";
}

function savedWorkspaces(): string[] {
  return savedSites("slack");
}

function configured(context: ProviderContext): string | undefined {
  const text = setting(context, WORKSPACE);
  const name = text && workspaceIn(text);
  if (!text || name) return name;
  throw new GottaError("bad-config", `${WORKSPACE} is not the name of a workspace`, {
    hint: "For demo.slack.com, run: gotta config slack demo",
  });
}

/** Undefined if there are several logins and none was chosen. */
export function defaultWorkspace(context: ProviderContext): string | undefined {
  const [only = UNNAMED, ...others] = setting(context, TOKEN) ? [] : savedWorkspaces();
  return configured(context) ?? (others.length === 0 ? only : undefined);
}

export function checkedWorkspace(text: string): string {
  const name = workspaceIn(text);
  if (name) return name;
  throw usageError("--workspace takes the name of a workspace", "For demo.slack.com, write: --workspace demo");
}

/** The workspace that a command means. */
export function chosenWorkspace(context: ProviderContext, flag: string | undefined): string {
  const name = flag === undefined ? defaultWorkspace(context) : checkedWorkspace(flag);
  if (name !== undefined) return name;
  throw notConfigured(`there are logins for ${savedWorkspaces().join(", ")}, and none is the default`, [
    "Add --workspace <name>, or choose one for good: gotta config slack <name>",
  ]);
}

/** The workspaces that have a token, the default first. */
export function loggedIn(context: ProviderContext): string[] {
  const [home, saved] = [defaultWorkspace(context), savedWorkspaces()];
  const first = home !== undefined && (setting(context, TOKEN) || saved.includes(home)) ? [home] : [];
  return [...new Set([...first, ...saved])];
}

export function workspaceOfTeam(context: ProviderContext, team: string | undefined): string | undefined {
  if (!team) return undefined;
  return savedWorkspaces().find((name) => savedCredential(context, accountAt(context, name))?.facts?.team === team);
}

export function accountAt(context: ProviderContext, workspace: string): Account {
  const home = configured(context);
  // With no default, the variable's token may be for any workspace that has no login of its own.
  const takesVariable = home ? workspace === home : !savedWorkspaces().includes(workspace);
  return {
    provider: "slack",
    name: "slack",
    site: workspace,
    variables: takesVariable ? [TOKEN] : [],
    tokenHelp: "Install an app of your own from https://api.slack.com/apps, and copy its User OAuth Token.",
    oauth: oauthApp(context, "GOTTA_SLACK", {
      authorizeUrl: "https://slack.com/oauth/v2/authorize",
      tokenUrl: `${apiBase(context)}/oauth.v2.access`,
      redirectUri: "http://localhost:8091/callback",
      scopeParameter: "user_scope",
      scopes: SCOPES.join(","),
      pkce: true,
      nested: "authed_user",
    }),
  };
}

export function settingsFrom(text: string, context: ProviderContext): Record<string, string> | undefined {
  const named = workspaceIn(text);
  if (named) return { [WORKSPACE]: named };
  const link = parseHttpUrl(text);
  if (!link || !isSlackLink(link)) return undefined;
  const known = [...new Set([configured(context) ?? [], savedWorkspaces()].flat())];
  const team = /\/(T[A-Z0-9]+)(?:\/|$)/.exec(link.pathname)?.[1];
  const name = workspaceOfTeam(context, team) ?? (known.length === 1 ? known[0] : undefined);
  if (name) return { [WORKSPACE]: name };
  throw usageError("that link does not name its workspace", [
    "Give the name, as in <name>.slack.com: gotta config slack <name>",
    ...(known.length > 0 ? [`Known here: ${known.join(", ")}`] : []),
  ]);
}
