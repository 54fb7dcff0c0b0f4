// Elements, and requests to the server. Text only ever becomes text nodes.

/** @import {Envelope} from "./types.js" */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string | false | null | undefined)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  children.forEach((child) => child && element.append(child));
  return element;
}

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 * @returns {Kind}
 */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no ${id}`);
  return element;
}

let ids = 0;

/** @returns {string} */
export function newId() {
  return `field-${++ids}`;
}

/**
 * A failure to reach the server comes back as a refusal.
 * @template Body
 * @param {string} url
 * @param {BodyInit} [body]
 * @returns {Promise<Envelope & Body>}
 */
export async function ask(url, body) {
  try {
    return await (await fetch(url, body === undefined ? {} : { method: "POST", body })).json();
  } catch {
    return /** @type {Envelope & Body} */ ({ responseCode: 0, message: "The server does not answer. Is it still running?" });
  }
}

/**
 * JSON with each number as its text, since JavaScript would round a long one.
 * @param {string} json
 * @returns {unknown}
 */
export function parseExactly(json) {
  return JSON.parse(json.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, (token) => (token[0] === '"' ? token : `"${token}"`)));
}

/**
 * @param {unknown} value
 * @param {string} key
 * @returns {unknown}
 */
export function memberOf(value, key) {
  return value instanceof Object && Object.hasOwn(value, key) ? Reflect.get(value, key) : undefined;
}
