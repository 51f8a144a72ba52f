// Requests to the server. Paths are relative, so the workbench also runs behind a proxy's prefix.

/** @import { Parameters } from "../types.js" */

const TOKEN = "entail-token";

export class ApiError extends Error {
  /**
   * @param {number} status 0 if the server cannot be reached.
   * @param {{ error: string, line?: number, column?: number }} body
   */
  constructor(status, body) {
    super(body.error);
    this.status = status;
    this.body = body;
  }
}

/** @param {string} token */
export function setToken(token) {
  sessionStorage.setItem(TOKEN, token);
}

export function hasToken() {
  return sessionStorage.getItem(TOKEN) !== null;
}

/** @param {Parameters} parameters */
export function queryString(parameters) {
  const pairs = Object.entries(parameters).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => [name, String(value)]),
  );
  return pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : "";
}

/**
 * @param {string} path
 * @param {Parameters} parameters
 * @param {RequestInit & { headers?: Record<string, string> }} [init]
 */
export async function request(path, parameters, init = {}) {
  const headers = { accept: "application/json", ...init.headers };
  const token = hasToken() ? { authorization: `Bearer ${sessionStorage.getItem(TOKEN)}` } : {};
  const response = await fetch(path + queryString(parameters), {
    ...init,
    headers: Object.entries({ ...headers, ...token }),
  }).catch((error) => {
    throw init.signal?.aborted ? error : new ApiError(0, { error: "the server does not answer" });
  });
  if (response.ok) return response;
  const fallback = { error: `the server answered ${response.status}` };
  throw new ApiError(response.status, await response.json().catch(() => fallback));
}

/**
 * @template T
 * @param {string} path
 * @param {Parameters} [parameters]
 * @param {AbortSignal} [signal]
 * @returns {Promise<T>}
 */
export async function get(path, parameters = {}, signal) {
  return (await request(path, { ...parameters, language: navigator.language }, { signal })).json();
}
