// The list of products, and its search.

import { byId } from "./dom.js";

/**
 * @param {(name: string) => void} onChoice
 * @returns {HTMLSelectElement}
 */
export function startPicker(onChoice) {
  const search = byId("search", HTMLInputElement);
  const list = byId("products", HTMLSelectElement);
  const groups = [...list.querySelectorAll("optgroup")].map((group) => ({ group, options: [...group.querySelectorAll("option")] }));

  search.addEventListener("input", () => {
    const words = search.value.toLowerCase().split(/[\s._]+/);
    const chosen = list.value;
    for (const { group, options } of groups) {
      const aliases = group.label.replace("Foreign Exchange", "FX");
      const fits = (/** @type {HTMLOptionElement} */ option) =>
        words.every((word) => `${group.label} ${aliases} ${option.text}`.toLowerCase().includes(word));
      group.replaceChildren(...options.filter(fits));
    }
    list.replaceChildren(...groups.map(({ group }) => group).filter((group) => group.hasChildNodes()));
    list.value = chosen;
    byId("matches", HTMLElement).textContent = `${list.options.length} found`;
  });
  search.addEventListener("keydown", (event) => {
    if ((event.key === "Enter" || event.key === "ArrowDown") && list.options.length > 0) {
      event.preventDefault();
      list.selectedIndex = 0;
      list.focus();
      onChoice(list.value);
    }
  });
  list.addEventListener("change", () => onChoice(list.value));
  return list;
}
