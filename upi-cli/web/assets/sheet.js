// The sheet page: an upload in, the derived CSV and the rejects out.

import { ask, byId, make } from "./dom.js";

/** @import {DerivedSheet, Envelope, Reject} from "./types.js" */

const SIZE_LIMIT = 16 << 20;
const REJECTS_SHOWN = 100;

const form = byId("upload", HTMLFormElement);
const status = byId("status", HTMLElement);
const outcome = byId("outcome", HTMLElement);

/**
 * @param {string} label
 * @param {string} name
 * @param {string} text
 * @returns {HTMLElement}
 */
function download(label, name, text) {
  return make("a", { class: "button", download: name, href: URL.createObjectURL(new Blob([text])) }, label);
}

/**
 * @param {string[]} lines
 * @returns {HTMLElement}
 */
function tableOfRejects(lines) {
  const rows = lines.slice(0, REJECTS_SHOWN).map((json) => {
    /** @type {Reject} */
    const { line, errors, columns } = JSON.parse(json);
    const causes = errors.map(({ path, message }) => make("div", {}, path ? `${path.split("/").at(-1)}: ${message}` : message));
    const trade = Object.values(columns ?? {}).find((cell) => cell);
    return make("tr", {}, make("td", {}, String(line)), make("td", {}, trade), make("td", {}, ...causes));
  });
  const head = make("tr", {}, ...["Line", "Row", "Why it was rejected"].map((title) => make("th", {}, title)));
  const caption = lines.length > REJECTS_SHOWN && make("caption", { class: "hint" }, `The first ${REJECTS_SHOWN} rejects`);
  return make("table", {}, caption, make("thead", {}, head), make("tbody", {}, ...rows));
}

/** @param {File} file */
async function derive(file) {
  outcome.querySelectorAll("a").forEach((link) => URL.revokeObjectURL(link.href));
  outcome.replaceChildren();
  status.className = "";
  status.textContent = "Deriving…";
  const settings = new URLSearchParams({ name: file.name });
  new FormData(form).forEach((value, name) => settings.set(name, String(value)));
  /** @type {Envelope & Partial<DerivedSheet>} */
  const answer = file.size > SIZE_LIMIT
    ? { responseCode: 413, message: "The file is larger than the limit of 16 MiB. Run upi derive on it." }
    : await ask(`/ui/sheet?${settings}`, file);
  status.className = answer.responseCode === 200 ? "" : "fault";
  status.textContent = answer.summary ?? answer.message ?? "";

  const stem = file.name.replace(/\.\w+$/, "");
  // Without the byte order mark, Excel does not take the file for UTF-8.
  const csv = answer.csv && download("Download the derived CSV", `${stem}-derived.csv`, `\ufeff${answer.csv}`);
  const rejects = answer.rejects && download("Download the rejects", `${stem}-rejects.jsonl`, answer.rejects);
  outcome.append(make("div", { class: "actions" }, csv, rejects));
  outcome.append(...(answer.messages ?? []).map((message) => make("p", { class: "notice" }, message)));
  if (answer.rejects) outcome.append(tableOfRejects(answer.rejects.trimEnd().split("\n")));
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const file = byId("file", HTMLInputElement).files?.[0];
  if (!file || form.ariaBusy === "true") return;
  form.ariaBusy = "true";
  await derive(file);
  form.ariaBusy = "false";
});
