import { setConfig } from "../../config/edit.js";
import { codeOf, GottaError, usageError } from "../../core/errors.js";
import { beginAuthorization, finishAuthorization, loginFailed, type OAuthApp, type Tokens } from "../../net/oauth.js";
import { isLoopback } from "../../net/urls.js";
import {
  checkedToken,
  findCredential,
  GIVEN,
  howToLogIn,
  type Login,
  noLogin,
  SAVED,
  saveLogin,
  tokenVariable,
} from "./logins.js";
import type { Account, Provider, ProviderContext } from "./provider.js";
import { setting, tableWith } from "./settings.js";
import { guarded } from "./source.js";

type Values = Record<string, unknown>;

export interface Status {
  provider: string;
  /** A request has just succeeded. */
  ready: boolean;
  site: string | null;
  /** Where the token comes from. */
  login: string | null;
  user: string | null;
  error: { code: string; message: string } | null;
  next: string[];
}

/** What is set up, whether it works, and what to do next. */
export async function statusOf(context: ProviderContext, provider: Provider, values: Values): Promise<Status> {
  const status: Status = {
    provider: provider.name,
    ready: false,
    site: null,
    login: null,
    user: null,
    error: null,
    next: [],
  };
  try {
    const account = provider.access.account(context, values);
    status.site = account.site || null;
    const credential = await findCredential(context, account);
    if (!credential && !account.optional) throw noLogin(account);
    status.login = credential?.origin ?? null;
    const { user, site } = await guarded(provider, () => provider.access.identify(context, credential, values));
    const more = credential ? [] : ["Private resources need a login.", ...howToLogIn(account)];
    return { ...status, ready: true, site: site ?? status.site, user, next: [`Try: ${provider.examples[0]}`, ...more] };
  } catch (error) {
    if (!(error instanceof GottaError)) throw error;
    const next = error.hints.map((hint) => hint.replace(`: gotta ${provider.name} status`, "."));
    return { ...status, error: { code: error.code, message: error.message }, next };
  }
}

/** The person who is logging in. */
export interface Dialogue {
  say(line: string): void;
  /** One line, which is not shown as it is typed. */
  askSecret(question: string): Promise<string>;
  /** Undefined where there is no browser. */
  browse: ((url: string) => void) | undefined;
}

export interface LoggedIn {
  provider: string;
  site: string;
  user: string;
}

/** Gets a token by OAuth or from the user, tries it, and only then saves it. */
export async function logIn(
  context: ProviderContext,
  provider: Provider,
  values: Values & { withToken?: boolean },
  dialogue: Dialogue,
): Promise<LoggedIn> {
  const account = provider.access.account(context, values);
  let login: Login;
  if (account.oauth && !values.withToken)
    login = { ...(await authorize(context, account.oauth, dialogue)), oauth: true };
  else {
    const token = await dialogue.askSecret(`${account.tokenHelp}\nPaste the token:`);
    if (!token) throw loginFailed("no token was given", account.tokenHelp);
    login = { accessToken: checkedToken(token, "the input"), oauth: false };
  }
  const credential = { token: login.accessToken, origin: GIVEN, oauth: login.oauth };
  const identity = await guarded(provider, () => provider.access.identify(context, credential, values)).catch(
    (error) => {
      if (codeOf(error) !== "login-expired") throw error;
      throw loginFailed(`${provider.title} refused that token, so it was not saved`, account.tokenHelp);
    },
  );
  const site = identity.site ?? account.site;
  saveLogin({ name: identity.name ?? account.name, site }, { ...login, facts: identity.facts });
  for (const [variable, value] of Object.entries(identity.defaults ?? {}))
    if (!setting(context, variable)) await saveSetting(context, provider, variable, value);
  const winner = account.variables.find((variable) => setting(context, variable));
  if (winner) context.warn(`${winner} is set, and is used instead of the login from ${SAVED}`);
  return { provider: provider.name, site, user: identity.user };
}

async function authorize(
  context: ProviderContext,
  app: OAuthApp,
  { say, askSecret, browse }: Dialogue,
): Promise<Tokens> {
  const registered = app.redirectUri ? new URL(app.redirectUri) : undefined;
  const reachable = !registered || (registered.protocol === "http:" && isLoopback(registered));
  if (!browse || !reachable) {
    const attempt = beginAuthorization(app, app.redirectUri ?? "http://127.0.0.1:8091/callback");
    say(`Open this address in a browser on any machine:\n\n  ${attempt.url}\n`);
    const landedAt = await askSecret("You will end on a page that may not load.\nPaste its address:");
    return finishAuthorization(await context.http(), app, attempt, landedAt);
  }
  const callback = await (await import("../../net/callback.js")).listenForCallback(app.redirectUri);
  try {
    const attempt = beginAuthorization(app, callback.redirectUri);
    const landing = callback.wait(attempt.state);
    say(
      `Log in at this address. If the browser is on another machine, start again with --no-browser.\n\n  ${attempt.url}\n`,
    );
    browse(attempt.url);
    return await finishAuthorization(await context.http(), app, attempt, await landing);
  } finally {
    callback.close();
  }
}

/** Saves the settings that a pasted link implies, and returns them. */
export async function configure(
  context: ProviderContext,
  provider: Provider,
  link: string,
  replace: boolean,
): Promise<Record<string, string>> {
  const settings = provider.access.settingsFrom(link, context);
  if (!settings)
    throw usageError(`that is not a ${provider.title} link`, ["Paste one such as:", `  ${provider.forms[0]}`]);
  const changed = Object.entries(settings).filter(([variable, value]) => setting(context, variable) !== value);
  // A token in a variable would follow the base URL to the new host.
  const [moved] = changed.find(([variable]) => variable.endsWith("_URL") && setting(context, variable)) ?? [];
  if (moved && !replace)
    throw usageError(`${moved} is already set to another site`, [
      "A token that is set in a variable or in gotta.toml would be sent to the new one.",
      "If that is what you want, add --replace.",
    ]);
  for (const [variable, value] of Object.entries(settings)) {
    await saveSetting(context, provider, variable, value);
    if (context.env[variable] && context.env[variable] !== value)
      context.warn(`${variable} is also set in the environment, which wins`);
  }
  warnOfMovedToken(context, provider, changed);
  return settings;
}

/** A site that was only the default is replaced without --replace, since that is how a company's own is set up. */
function warnOfMovedToken(context: ProviderContext, { access }: Provider, changed: [string, string][]): void {
  const inForce = changed.filter(([variable]) => !context.env[variable]?.trim());
  if (access.anonymous || !inForce.some(([variable]) => variable.endsWith("_URL"))) return;
  // The context keeps the settings as they were when the command began.
  const next = { ...context, env: { ...context.env, ...Object.fromEntries(inForce) } };
  const [before, after] = [context, next].map((state): Account | undefined => {
    try {
      return access.account(state, {});
    } catch (error) {
      if (error instanceof GottaError) return undefined;
      throw error;
    }
  });
  const variable = before && after && before.site !== after.site && tokenVariable(next, after);
  if (variable)
    context.warn(
      `the token in ${variable} will now be sent to ${after.site}. If it is for ${before.site}, change or unset it first.`,
    );
}

async function saveSetting(
  context: ProviderContext,
  provider: Provider,
  variable: string,
  value: string,
): Promise<void> {
  await setConfig(context.env, `providers.${tableWith(context, variable) ?? provider.name}.env.${variable}`, [value]);
}
