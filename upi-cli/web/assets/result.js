// The derived product, in words.

import { make } from "./dom.js";

/** @import {Field, Preview} from "./types.js" */

/** @type {[string, string][]} */
const REASONS = [
  ["were reordered", "The DSB holds pairs and legs in one fixed order, so that a product has one code."],
  ["was flipped", "Seen from the other side of the pair, the same option is its opposite."],
  ["was folded", "The DSB holds whole weeks and whole years in the larger unit."],
  ["was sorted", "The order of a list does not make another product."],
];

/**
 * @param {Field | undefined} field
 * @returns {HTMLElement | false}
 */
function badge(field) {
  const evidence = field?.evidence ?? "unresolved";
  return ["provisional", "unresolved"].includes(evidence) && make("span", { class: "badge" }, evidence);
}

/**
 * @param {Preview} preview
 * @returns {HTMLElement}
 */
function code(preview) {
  if (preview.code) return make("a", { class: "code", href: `/library/${encodeURIComponent(preview.code)}` }, preview.code);
  return make("span", { class: "optional" }, preview.hasLibrary ? "Not in the library" : "Needs a library");
}

/**
 * @param {string} change
 * @returns {HTMLElement}
 */
function explained(change) {
  const reason = REASONS.find(([words]) => change.includes(words));
  return make("li", {}, change, reason && make("p", { class: "hint" }, reason[1]));
}

/**
 * @param {Preview} preview
 * @returns {HTMLElement}
 */
export function resultOf(preview) {
  const cfi = preview.fields.find((field) => field.key === "ClassificationType");
  const isName = (/** @type {Field} */ field) => Number(field.key.endsWith("Name"));
  const others = preview.fields.filter((field) => field !== cfi).sort((one, other) => isName(other) - isName(one));
  const letters = preview.letters.map(({ letter, place, meaning }) =>
    make("li", {}, make("b", {}, letter), make("span", {}, place), make("span", {}, meaning ?? "Not defined")));
  const values = others.flatMap((field) => [make("dt", {}, field.title), make("dd", {}, field.value, badge(field))]);
  const hasDoubts = preview.fields.some((field) => badge(field));
  return make(
    "div",
    {},
    make("p", { class: "cfi" }, make("span", { id: "cfi" }, cfi?.value), badge(cfi)),
    make("ol", { class: "letters", "aria-label": "The CFI code, letter by letter" }, ...letters),
    make("h3", {}, "Record"),
    make("dl", {}, make("dt", {}, "Code"), make("dd", {}, code(preview)), ...values),
    hasDoubts && make("p", { class: "hint" }, "Provisional: no real record confirms the rule. Unresolved: the value cannot be known."),
    ...preview.warnings.map((warning) => make("p", { class: "notice" }, warning)),
    preview.changes.length > 0 && make("h3", {}, "What was changed"),
    make("ul", { class: "notes" }, ...preview.changes.map(explained)),
  );
}
