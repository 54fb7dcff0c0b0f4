// The controls that hold one value.

import { make, newId } from "./dom.js";

/** @import {Entry, Shape} from "./types.js" */
/** @typedef {{input: HTMLInputElement | HTMLSelectElement, help: HTMLElement, json: () => string | undefined}} Input */

/** A longer list is typed into. */
const MENU_LIMIT = 30;
const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
/** @type {Entry[]} */
const BOOLEANS = [["true", "Yes", null], ["false", "No", null]];
/** @type {WeakMap<Entry[], HTMLDataListElement>} */
const suggestionsByList = new WeakMap();

/**
 * @param {Entry} entry
 * @returns {string}
 */
function label([code, title]) {
  return title === code ? code || "(empty)" : `${title} (${code})`;
}

/**
 * @param {Entry[]} entries
 * @returns {string} the id of their suggestions
 */
function suggestions(entries) {
  const list = suggestionsByList.get(entries) ?? make("datalist", { id: newId() });
  if (!list.isConnected) {
    list.replaceChildren(...entries.map(([code, title]) => make("option", { value: code }, title !== code && title)));
    suggestionsByList.set(entries, document.body.appendChild(list));
  }
  return list.id;
}

/**
 * @param {Entry[]} entries
 * @param {boolean} areText
 * @param {string | undefined} value
 * @param {string} whenEmpty
 * @returns {Input}
 */
function oneOf(entries, areText, value, whenEmpty) {
  const isTyped = entries.length > MENU_LIMIT || (value !== undefined && !entries.some(([code]) => code === value));
  const options = isTyped ? [] : entries.map((entry) => make("option", { value: entry[0] }, label(entry)));
  const input = isTyped
    ? make("input", { list: suggestions(entries), autocomplete: "off", placeholder: whenEmpty || `Type to search ${entries.length} values` })
    : make("select", {}, make("option", { value: "" }, whenEmpty || "Choose…"), ...options);
  if (input instanceof HTMLSelectElement) input.selectedIndex = entries.findIndex(([code]) => code === value) + 1;
  else input.value = value ?? "";

  /** @returns {Entry | undefined} */
  const chosen = () => {
    if (input instanceof HTMLSelectElement) return entries[input.selectedIndex - 1];
    const typed = input.value.trim();
    const alike = entries.filter(([code]) => typed && code.toLowerCase() === typed.toLowerCase());
    return alike.length === 1 ? alike[0] : alike.find(([code]) => code === typed);
  };
  const help = make("p", { class: "hint" });
  /** @returns {string | undefined} */
  const json = () => {
    const entry = chosen();
    help.textContent = entry?.[2] ?? (isTyped && entry && entry[1] !== entry[0] ? entry[1] : "");
    if (entry) return areText ? JSON.stringify(entry[0]) : entry[0];
    return input.value.trim() ? JSON.stringify(input.value.trim()) : undefined;
  };
  return { input, help, json };
}

/**
 * @param {Shape} shape
 * @param {Entry[][]} lists
 * @param {unknown} initial
 * @param {string} whenEmpty what to show while there is no value, such as the default
 * @returns {Input | undefined} nothing for a shape that has parts
 */
export function inputFor(shape, lists, initial, whenEmpty) {
  const value = initial === undefined ? undefined : String(initial);
  if (shape.kind === "values") return oneOf(lists[shape.list], shape.areText, value, whenEmpty);
  if (shape.kind === "boolean") return oneOf(BOOLEANS, false, value, whenEmpty);
  if (shape.kind !== "text" && shape.kind !== "number") return undefined;

  const isDate = shape.kind === "text" && shape.isDate;
  const input = make("input", { autocomplete: "off", spellcheck: "false", placeholder: whenEmpty || (isDate ? "YYYY-MM-DD" : "") });
  input.value = value ?? "";
  /** @returns {string | undefined} */
  const json = () => {
    const text = input.value.trim();
    if (!text && value !== "") return undefined;
    return shape.kind === "number" && JSON_NUMBER.test(text) ? text : JSON.stringify(text);
  };
  return { input, help: make("p", { class: "hint" }, !isDate && shape.hint.replace(/^a/, "A")), json };
}
