import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { loginFiles, loginsFolder } from "../../config/logins.js";
import { codeOf, GottaError, messageOf } from "../../core/errors.js";
import { readState, removeFile, writeAtomic } from "../../core/files.js";
import { takeTurn } from "../../gitstore/locks.js";
import { refreshTokens, type Tokens } from "../../net/oauth.js";
import type { Account, Credential, ProviderContext } from "./provider.js";
import { notConfigured, setting } from "./settings.js";

/** What `gotta <provider> auth` saved. */
export interface Login extends Tokens {
  oauth: boolean;
  facts?: Record<string, string> | undefined;
}

type Key = Pick<Account, "name" | "site">;

export const SAVED = "gotta auth";
/** The origin of a token that is being tried before it is saved. */
export const GIVEN = "what was just given";
/** A token this close to its end is renewed first, so that it does not expire between two pages. */
const EARLY_MS = 60_000;

function pathOf({ name, site }: Key): string {
  return join(loginsFolder(), `${name}@${encodeURIComponent(site)}.json`);
}

function readLogin(key: Key): Login | undefined {
  const saved = readState(pathOf(key));
  return typeof saved.accessToken === "string" ? (saved as unknown as Login) : undefined;
}

export function saveLogin(key: Key, login: Login): void {
  mkdirSync(loginsFolder(), { recursive: true, mode: 0o700 });
  writeAtomic(pathOf(key), `${JSON.stringify(login)}\n`, { mode: 0o600 });
}

/** False if there was none. */
export function removeLogin(key: Key): boolean {
  const existed = existsSync(pathOf(key));
  removeFile(pathOf(key));
  return existed;
}

/** The sites at which an account has a saved login. */
export function savedSites(name: string): string[] {
  return loginFiles()
    .filter((file) => file.startsWith(`${name}@`))
    .map((file) => decodeURIComponent(file.slice(name.length + 1, -".json".length)));
}

/** The variable that holds the account's token, in the environment or else in gotta.toml. */
export function tokenVariable(context: ProviderContext, { variables }: Account): string | undefined {
  return variables.find((name) => context.env[name]?.trim()) ?? variables.find((name) => setting(context, name));
}

/** From the environment, gotta.toml, a saved login or another program's, in that order. */
export async function findCredential(context: ProviderContext, account: Account): Promise<Credential | undefined> {
  const variable = tokenVariable(context, account);
  if (variable) return { token: checkedToken(setting(context, variable) as string, variable), origin: variable };
  const credential = savedCredential(context, account);
  if (!credential) return account.borrow?.();
  const ending = (readLogin(account)?.expiresAt ?? Number.POSITIVE_INFINITY) < context.now() + EARLY_MS;
  return ending && credential.renew ? credential.renew() : credential;
}

export async function requireCredential(context: ProviderContext, account: Account): Promise<Credential> {
  const credential = await findCredential(context, account);
  if (!credential) throw noLogin(account);
  return credential;
}

export function noLogin(account: Account): GottaError {
  return notConfigured(`there is no login ${account.site ? `for ${account.site}` : "yet"}`, howToLogIn(account));
}

export function howToLogIn({ provider, oauth, tokenHelp, variables, authFlags }: Account): string[] {
  if (oauth) return [`Log in: gotta ${provider} auth`];
  return [
    tokenHelp,
    `Then run gotta ${provider} auth${authFlags ? ` ${authFlags}` : ""}${variables[0] ? `, or set ${variables[0]}` : ""}.`,
  ];
}

/** A token with a space or a line break in it cannot be a header, and the error about that would repeat it. */
export function checkedToken(token: string, origin: string): string {
  if (/^[\x21-\x7e]{1,8192}$/.test(token)) return token;
  throw new GottaError("bad-config", `${origin} does not hold a token: it has a space or an unusual character in it`, {
    hint: "Give the token alone, without a word such as Bearer before it.",
  });
}

export function savedCredential(context: ProviderContext, account: Account): Credential | undefined {
  const login = readLogin(account);
  if (!login) return undefined;
  const { accessToken, refreshToken, oauth, facts } = login;
  let renewal: Promise<Credential> | undefined;
  const renew = (): Promise<Credential> => {
    renewal ??= refresh(context, account, accessToken);
    return renewal;
  };
  return { token: accessToken, origin: SAVED, oauth, facts, ...(refreshToken && account.oauth && { renew }) };
}

/** Using a rotated refresh token twice can revoke the whole login, so one process does it and the others take its result. */
async function refresh(context: ProviderContext, account: Account, stale: string): Promise<Credential> {
  const expired = (reason: string): GottaError =>
    new GottaError("login-expired", `the login for ${account.site} has expired: ${reason}`, {
      hint: `Log in again: gotta ${account.provider} auth`,
    });
  const http = await context.http();
  // Longer than one request can take.
  const turn = await takeTurn(`${pathOf(account)}.lock`, 11 * context.settings().http.timeoutMs);
  try {
    const login = readLogin(account);
    if (login?.accessToken === stale && login.refreshToken && account.oauth)
      saveLogin(account, { ...login, ...(await refreshTokens(http, account.oauth, login.refreshToken)) });
  } catch (error) {
    throw codeOf(error) === "login-failed" ? expired(messageOf(error)) : error;
  } finally {
    turn.release();
  }
  const renewed = savedCredential(context, account);
  if (!renewed) throw expired("it was removed");
  return renewed;
}
