import { parseHttpUrl } from "../../net/urls.js";

export type Product = "gdocs" | "gdrive" | "gsheets";

/** A file as a link or a locator names it. */
export interface Address {
  /** What the link claims. Only Drive knows what the file is. */
  product: Product;
  id: string;
  /** Some files that were shared by link before 2021 open only with it. */
  key: string | undefined;
  /** Those of the query and the fragment together. */
  parameters: URLSearchParams;
}

const NATIVE = "application/vnd.google-apps.";
export const DOCUMENT = `${NATIVE}document`;
export const SPREADSHEET = `${NATIVE}spreadsheet`;
export const FOLDER = `${NATIVE}folder`;
export const SHORTCUT = `${NATIVE}shortcut`;

const HOSTS = /^(?:docs|drive|drive\.usercontent)\.google\.com$/;
const NAME = /^[\w-]{1,200}$/;
const EDITORS: Readonly<Record<string, Product>> = { document: "gdocs", spreadsheets: "gsheets" };

/** Such as "presentation"; undefined for a file that is stored as bytes. */
export function nativeKind(mimeType: string): string | undefined {
  return mimeType.startsWith(NATIVE) ? mimeType.slice(NATIVE.length) : undefined;
}

function parseLink(link: string): Address | undefined {
  const url = parseHttpUrl(link);
  if (!url || !HOSTS.test(url.host)) return undefined;
  // These parts choose among the accounts that a browser is logged in to.
  const path = url.pathname.replace(/^\/a\/[^/]+/, "").replace(/\/u\/\d+(?=\/|$)/, "");
  const parameters = parametersOf(url.search + url.hash);
  // A copy that is published to the web has /d/e/ and an id that no API knows.
  const [, editor = "", file] =
    /^\/(document|spreadsheets|presentation|drawings|forms|file)\/d\/(?!e\/)([^/]+)/.exec(path) ?? [];
  const id =
    file ??
    /^\/drive\/(?:mobile\/)?folders\/(?:[^/]+\/)*([^/]+)\/?$/.exec(path)?.[1] ??
    (/^\/(?:open|uc|download|(?:embedded)?folderview)$/.test(path) ? parameters.get("id") : undefined) ??
    (/^\/drive\/my-drive\/?$/.test(path) ? "root" : "");
  return addressOf(EDITORS[editor] ?? "gdrive", id, parameters);
}

/** Each product owns its own links. After its prefix it takes any, so that `gotta gdrive <a Doc's link>` works. */
export function parseAddress(product: Product, target: string): Address | undefined {
  if (!target.startsWith(`${product}:`)) {
    const address = parseLink(target);
    return address?.product === product ? address : undefined;
  }
  const rest = target.slice(product.length + 1);
  const [id = ""] = rest.split(/[?#]/, 1);
  return parseLink(rest) ?? addressOf(product, id, parametersOf(rest.slice(id.length)));
}

function parametersOf(tail: string): URLSearchParams {
  // The fragment comes first, because it follows the user from sheet to sheet while the query may lag.
  return new URLSearchParams(tail.replace(/^\?/, "").split("#").reverse().join("&"));
}

function addressOf(product: Product, id: string, parameters: URLSearchParams): Address | undefined {
  const key = parameters.get("resourcekey") ?? "";
  return NAME.test(id) ? { product, id, key: NAME.test(key) ? key : undefined, parameters } : undefined;
}

export function locatorOf({ id, mimeType }: { id: string; mimeType: string }): string {
  return `${mimeType === DOCUMENT ? "gdocs" : mimeType === SPREADSHEET ? "gsheets" : "gdrive"}:${id}`;
}

/** Drive's own `webViewLink` differs from one user to the next. */
export function linkTo({ id, mimeType }: { id: string; mimeType: string }): string {
  if (mimeType === DOCUMENT) return `https://docs.google.com/document/d/${id}`;
  if (mimeType === SPREADSHEET) return `https://docs.google.com/spreadsheets/d/${id}`;
  return `https://drive.google.com/${mimeType === FOLDER ? "drive/folders/" : "open?id="}${id}`;
}
