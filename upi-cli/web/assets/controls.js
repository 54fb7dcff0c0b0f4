// A template's shape as nested controls.

import { make, memberOf, newId, parseExactly } from "./dom.js";
import { inputFor } from "./inputs.js";

/** @import {ChoiceNode, Control, Entry, ListNode, Member, ObjectNode, Shape} from "./types.js" */

/**
 * How many of the value's parts have no place in the shape, or are missing.
 * @param {Shape} shape
 * @param {Entry[][]} lists
 * @param {unknown} value
 * @returns {number}
 */
function misfits(shape, lists, value) {
  switch (shape.kind) {
    case "fixed":
      return shape.value === value ? 0 : 3;
    case "values":
      return lists[shape.list].some(([code]) => code === String(value)) ? 0 : 1;
    case "choice":
      return Math.min(...shape.alternatives.map(([, alternative]) => misfits(alternative, lists, value)));
    case "list":
      return Array.isArray(value) ? value.reduce((sum, item) => sum + misfits(shape.item, lists, item), 0) : 3;
    case "object": {
      if (!(value instanceof Object)) return 3;
      const strangers = Object.keys(value).filter((key) => !shape.members.some((member) => member.key === key));
      return shape.members.reduce((sum, { key, node, isRequired }) => {
        const part = memberOf(value, key);
        return sum + (part === undefined ? Number(isRequired) : misfits(node, lists, part));
      }, 3 * strangers.length);
    }
    default:
      return value instanceof Object ? 3 : 0;
  }
}

/**
 * @param {ObjectNode} shape
 * @param {Entry[][]} lists
 * @param {unknown} initial
 * @param {string} title
 * @returns {Control}
 */
function objectControl(shape, lists, initial, title) {
  const parts = shape.members.map((member) => ({ key: member.key, ...field(member, lists, memberOf(initial, member.key), title) }));
  return {
    element: make("div", { class: "inside" }, ...parts.map((part) => !part.element.hidden && part.element)),
    read(path) {
      const members = parts.map(({ key, read }) => [JSON.stringify(key), read(`${path}/${key}`)]);
      return `{${members.filter(([, json]) => json !== undefined).map((pair) => pair.join(":")).join(",")}}`;
    },
  };
}

/**
 * @param {ChoiceNode} shape
 * @param {Entry[][]} lists
 * @param {unknown} initial
 * @param {string} title
 * @returns {Control}
 */
function choiceControl(shape, lists, initial, title) {
  const options = shape.alternatives.map(([name], position) => make("option", {}, name || `Alternative ${position + 1}`));
  const menu = make("select", { "aria-label": title, class: "choice" }, make("option", { value: "" }, "Choose…"), ...options);
  const element = make("div", {}, menu);
  /** @type {Control | undefined} */
  let chosen;
  /** @param {unknown} value */
  const unfold = (value) => {
    const alternative = shape.alternatives[menu.selectedIndex - 1];
    chosen?.element.remove();
    chosen = alternative && control(alternative[1], lists, value, alternative[0]);
    element.append(chosen?.element ?? "");
  };
  if (initial !== undefined) {
    const distances = shape.alternatives.map(([, alternative]) => misfits(alternative, lists, initial));
    menu.selectedIndex = distances.indexOf(Math.min(...distances)) + 1;
    unfold(initial);
  }
  menu.addEventListener("input", () => unfold(undefined));
  return { element, read: (path) => chosen?.read(path) };
}

/**
 * @param {ListNode} shape
 * @param {Entry[][]} lists
 * @param {unknown} initial
 * @param {string} title
 * @returns {Control}
 */
function listControl(shape, lists, initial, title) {
  /** @type {Set<Control>} */
  const items = new Set();
  const rows = make("div");
  const more = make("button", { type: "button", "aria-label": `Add to ${title}` }, "Add");
  const changed = () => {
    more.disabled = items.size >= (shape.most ?? Infinity);
    rows.dispatchEvent(new Event("input", { bubbles: true }));
  };
  /**
   * @param {unknown} value
   * @returns {HTMLElement}
   */
  const add = (value) => {
    const item = control(shape.item, lists, value, `An item of ${title}`);
    const remove = make("button", { type: "button", "aria-label": `Remove this item of ${title}` }, "Remove");
    const row = rows.appendChild(make("div", { class: "line" }, item.element, remove));
    items.add(item);
    remove.addEventListener("click", () => {
      items.delete(item);
      row.remove();
      changed();
      more.focus();
    });
    changed();
    return row;
  };
  (Array.isArray(initial) ? initial : Array.from({ length: Math.max(shape.least, 1) })).forEach(add);
  more.addEventListener("click", () => /** @type {HTMLElement | null} */ (add(undefined).querySelector("input, select"))?.focus());
  return {
    element: make("div", { class: "inside" }, rows, more),
    read(path) {
      /** @type {string[]} */
      const values = [];
      for (const item of items) {
        const json = item.read(`${path}/${values.length}`);
        if (json === undefined) delete item.element.dataset.path;
        else values.push(json);
      }
      return values.length ? `[${values.join(",")}]` : undefined;
    },
  };
}

/**
 * @param {Shape} shape
 * @param {Entry[][]} lists
 * @param {unknown} initial
 * @param {string} title
 * @returns {Control}
 */
export function control(shape, lists, initial, title) {
  if (shape.kind === "object") return objectControl(shape, lists, initial, title);
  if (shape.kind === "choice") return choiceControl(shape, lists, initial, title);
  if (shape.kind === "list") return listControl(shape, lists, initial, title);
  const single = inputFor(shape, lists, initial, "");
  single?.input.setAttribute("aria-label", title);
  const element = make("div", { class: "field" }, single?.input, single?.help);
  return located(element, () => (shape.kind === "fixed" ? JSON.stringify(shape.value) : single?.json()));
}

/**
 * A control that notes its path, for a fault to find it by.
 * @param {HTMLElement} element
 * @param {Control["read"]} read
 * @returns {Control}
 */
function located(element, read) {
  return { element, read: (path) => read((element.dataset.path = path)) };
}

/**
 * A member that has parts. One that is optional is there only once its box is ticked.
 * @param {Member} member
 * @param {Entry[][]} lists
 * @param {unknown} initial
 * @param {boolean} repeatsTitle whether the menu above it shows its title already
 * @returns {Control}
 */
function group(member, lists, initial, repeatsTitle) {
  const inner = control(member.node, lists, initial, member.title);
  const box = make("input", { type: "checkbox" });
  const isSwitched = !member.isRequired && member.node.kind === "object";
  box.checked = !isSwitched || initial !== undefined;
  const isBare = repeatsTitle && member.isRequired;
  const legend = isSwitched ? make("label", {}, box, member.title) : caption(member);
  const tip = member.description && !isBare && make("p", { class: "tip" }, member.description);
  const element = make("fieldset", { class: "field", "aria-label": member.title }, !isBare && make("legend", {}, legend), tip, inner.element);
  element.hidden = isBare && member.node.kind === "object" && !inner.element.hasChildNodes();
  return located(element, (path) => {
    inner.element.hidden = !box.checked;
    return box.checked ? inner.read(path) : undefined;
  });
}

/**
 * @param {Member} member
 * @returns {HTMLElement}
 */
function caption(member) {
  return make("span", {}, member.title, !member.isRequired && make("span", { class: "optional" }, " (optional)"));
}

/**
 * @param {Member} member
 * @param {Entry[][]} lists
 * @param {unknown} initial
 * @param {string} ownerTitle
 * @returns {Control}
 */
function field(member, lists, initial, ownerTitle) {
  const { node, isRequired } = member;
  if (node.kind === "fixed" && isRequired) return { element: make("div", { hidden: "" }), read: () => JSON.stringify(node.value) };
  if (node.kind === "fixed") return field({ ...member, node: { kind: "values", list: 0, areText: true } }, [[[node.value, node.value, null]]], initial, ownerTitle);

  const usual = member.default === null ? undefined : parseExactly(member.default);
  const whenEmpty = isRequired ? "" : usual ? `Default: ${usual}` : "None";
  const single = inputFor(node, lists, initial ?? (isRequired ? usual : undefined), whenEmpty);
  if (!single) return group(member, lists, initial, ownerTitle === member.title);

  const id = newId();
  const tip = member.description && make("p", { class: "tip", id: `${id}-tip` }, member.description);
  single.help.id = `${id}-help`;
  Object.assign(single.input, { id, name: member.key, required: isRequired });
  single.input.setAttribute("aria-describedby", `${id}-tip ${id}-help ${id}-fault`);
  return located(make("div", { class: "field" }, make("label", { for: id }, caption(member)), single.input, tip, single.help), single.json);
}
