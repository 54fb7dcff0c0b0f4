// Puts each fault beside its field.

import { make } from "./dom.js";

/** @import {Fault} from "./types.js" */

/**
 * @param {Fault} fault
 * @returns {boolean} whether the field is merely not filled in yet
 */
export function isUnfilled(fault) {
  return fault.kind === "Missing" && /^is required($|;)/.test(fault.message);
}

/**
 * @param {HTMLElement} form
 * @param {Fault[]} faults
 */
export function showFaults(form, faults) {
  form.querySelectorAll(".fault").forEach((message) => message.remove());
  form.querySelectorAll("[aria-invalid]").forEach((input) => input.removeAttribute("aria-invalid"));
  const fields = /** @type {HTMLElement[]} */ ([...form.querySelectorAll("[data-path]")]);
  for (const fault of faults) {
    // Outer fields come first, so the last that holds the path is the nearest.
    const field = fields.findLast(({ dataset }) => `${fault.path}/`.startsWith(`${dataset.path}/`));
    if (!field) continue;
    const input = field.querySelector(":scope > input, :scope > select");
    const isNeeded = isUnfilled(fault) && field.dataset.path === fault.path;
    const message = make("p", { class: isNeeded ? "fault needed" : "fault" }, isNeeded ? "Required" : fault.message);
    if (input?.id && !field.querySelector(".fault")) message.id = `${input.id}-fault`;
    if (!isNeeded) input?.setAttribute("aria-invalid", "true");
    if (input) input.after(message);
    else field.append(message);
  }
}
