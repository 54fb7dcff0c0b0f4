// The product page: it keeps the fields, the result and the link in step.

import { control } from "./controls.js";
import { ask, byId, make, memberOf, parseExactly } from "./dom.js";
import { isUnfilled, showFaults } from "./faults.js";
import { startPicker } from "./picker.js";
import { resultOf } from "./result.js";

/** @import {Control, Envelope, Preview, Product} from "./types.js" */

const form = byId("fields", HTMLFormElement);
const status = byId("status", HTMLElement);
const result = byId("result", HTMLElement);
const picker = startPicker((name) => open(name, undefined));

/** @type {{product: Product, fields: Control} | undefined} */
let current;
/** Rises with each change, so that a late answer to an earlier one is dropped. */
let turn = 0;

/**
 * @param {string} message
 * @param {HTMLElement[]} parts
 */
function show(message, ...parts) {
  status.textContent = message;
  result.replaceChildren(...parts);
  result.ariaBusy = "false";
}

async function update() {
  if (!current) return;
  const [AssetClass, InstrumentType, UseCase, Level] = current.product.name.split(".");
  const attributes = current.fields.read("/Attributes") ?? "{}";
  const request = `{"Header":${JSON.stringify({ AssetClass, InstrumentType, UseCase, Level })},"Attributes":${attributes}}`;
  const ownTurn = ++turn;
  result.ariaBusy = "true";
  byId("request", HTMLElement).textContent = request;
  byId("copied", HTMLElement).textContent = "";
  /** @type {Envelope & Preview} */
  const answer = await ask("/ui/preview", request);
  if (ownTurn !== turn) return;

  const faults = answer.errors ?? [];
  showFaults(form, faults);
  if (answer.responseCode === 200) {
    show(`Derived: CFI code ${answer.letters.map(({ letter }) => letter).join("") || "unresolved"}`, resultOf(answer));
  } else if (faults.length === 0) {
    show(answer.message ?? "");
  } else {
    const wrong = faults.filter((fault) => !isUnfilled(fault));
    const lines = wrong.map(({ path, message }) => make("p", { class: "fault" }, `${path.split("/").at(-1)}: ${message}`));
    show(wrong.length ? "The request is refused." : `Required fields that are still empty: ${faults.length}`, ...lines);
  }
  history.replaceState(null, "", `#${new URLSearchParams({ product: current.product.name, attributes })}`);
}

/**
 * @param {Product} product
 * @param {unknown} attributes
 */
function fill(product, attributes) {
  current = { product, fields: control(product.attributes, product.lists, attributes, "Kind of request") };
  current.fields.element.classList.remove("inside");
  form.replaceChildren(current.fields.element);
  update();
}

/**
 * @param {string} name
 * @param {unknown} attributes
 */
async function open(name, attributes) {
  const ownTurn = ++turn;
  current = undefined;
  form.replaceChildren();
  show("");
  result.ariaBusy = "true";
  /** @type {Envelope & Product} */
  const product = await ask(`/ui/products/${encodeURIComponent(name)}`);
  if (ownTurn !== turn) return;
  if (product.responseCode !== 200) return show(product.message ?? "");

  const [assetClass, instrument, useCase, level] = name.replaceAll("_", " ").split(".");
  byId("product-class", HTMLElement).textContent = [assetClass, instrument, level === "UPI" ? level : "OTC ISIN"].join(" · ");
  byId("product-name", HTMLElement).textContent = useCase;
  document.title = `${useCase} · upi`;
  byId("welcome", HTMLElement).hidden = true;
  byId("tools", HTMLElement).hidden = byId("sharing", HTMLElement).hidden = false;
  document.querySelectorAll("datalist").forEach((list) => list.remove());
  picker.value = name;
  fill(product, attributes);
}

function followLink() {
  const link = new URLSearchParams(location.hash.slice(1));
  const [name, attributes] = [link.get("product"), link.get("attributes")];
  try {
    if (name) open(name, attributes ? parseExactly(attributes) : undefined);
  } catch {
    show("This link is damaged, or was cut short.");
  }
}

/** @param {string} text */
async function copy(text) {
  const note = byId("copied", HTMLElement);
  try {
    await navigator.clipboard.writeText(text);
    note.textContent = "Copied";
  } catch {
    byId("request-details", HTMLDetailsElement).open = true;
    note.textContent = "The browser does not allow it. Copy the text below, or the page's address.";
  }
}

form.addEventListener("input", update);
form.addEventListener("submit", (event) => event.preventDefault());
byId("example", HTMLElement).addEventListener("click", () => {
  if (current?.product.example) fill(current.product, memberOf(parseExactly(current.product.example), "Attributes"));
});
byId("clear", HTMLElement).addEventListener("click", () => current && fill(current.product, undefined));
byId("copy-json", HTMLElement).addEventListener("click", () => copy(byId("request", HTMLElement).textContent ?? ""));
byId("copy-link", HTMLElement).addEventListener("click", () => copy(location.href));
window.addEventListener("hashchange", followLink);
followLink();
