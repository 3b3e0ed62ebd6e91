// Colors as swatches to pick, add and remove, with a box for their names.

import { element, hexOf } from "../dom.js";
import { isToken } from "../work.js";
import { textBox, write } from "./text.js";

const PROCESS = "Cyan=#00aeef,Magenta=#ec008c,Yellow=#fff200,Black=#000000";
const INK_SETS = {
  "Black": "black",
  "Process inks (CMYK)": "cmyk",
  "Navy and gold": "navy,gold",
  "Risograph pink, blue and yellow": "Pink=#ff48b0,Blue=#0078bf,Yellow=#ffe800",
};
// Offered in turn to whoever adds a color.
const FRESH = ["#1d3557", "#e63946", "#f4a261", "#2a9d8f", "#8e44ad", "#ffe800"];

export function swatches(option, set) {
  const most = option.most ?? 1, input = textBox(option, set), list = element("div", { className: "swatches" });
  let entries = [], isPicking = false;

  const put = (next, settled = true) => {
    entries = next;
    input.value = next.join();
    set(next.join() || null, settled);
  };
  const swatch = (index) => {
    const picker = element("input", { type: "color", ariaLabel: `${option.label}, color ${index + 1}` });
    picker.oninput = picker.onchange = (event) => {
      isPicking = event.type === "input";
      // An ink keeps the name that it was given.
      const name = entries[index]?.match(/^.*=/)?.[0] ?? "";
      put(entries.toSpliced(index, 1, name + picker.value), !isPicking);
    };
    picker.onblur = () => isPicking && picker.onchange({ type: "change" });
    const onclick = () => {
      put(entries.toSpliced(index, 1));
      input.focus();
    };
    const remove = element("button", { className: "close", ariaLabel: `Remove color ${index + 1}`, onclick });
    return element("span", { className: "swatch" }, picker, remove);
  };
  const add = element("button", { className: "add", ariaLabel: `Add a color to ${option.label}`, title: "Add a color" });
  add.onclick = () => put([...entries, FRESH.find((color) => !entries.map(hexOf).includes(color)) ?? "#808080"]);

  const show = (value) => {
    if (isPicking) return;
    write(input, isToken(value) ? value.split("/").pop() : value ?? "");
    entries = isToken(value) ? [] : entriesOf(value);
    // One color always has its swatch, which is struck through while there is none.
    const count = most === 1 ? 1 : entries.length;
    while (list.children.length > count) list.lastChild.remove();
    while (list.children.length < count) list.append(swatch(list.children.length));
    for (const [index, { children: [picker, remove] }] of [...list.children].entries()) {
      picker.value = hexOf(picker.title = entries[index] ?? "white");
      remove.hidden = entries.length < 2;
    }
    add.hidden = most === 1 || entries.length >= most;
  };
  const sets = option.kind === "Inks" && option.help.includes("cmyk") ? [inkSets(set)] : [];
  return { input, parts: [element("div", { className: "colors" }, list, add, ...sets, input)], show };
}

function inkSets(set) {
  return element("div", { className: "sets" }, ...Object.entries(INK_SETS).map(([title, inks]) => {
    const button = element("button", { title, ariaLabel: title, value: inks, onclick: () => set(inks) });
    const colors = entriesOf(inks).map(hexOf), turn = 1 / colors.length;
    const slices = colors.map((color, index) => `${color} ${index * turn}turn ${(index + 1) * turn}turn`);
    button.style.background = `conic-gradient(${slices})`;
    return button;
  }));
}

function entriesOf(value) {
  return value ? (value === "cmyk" ? PROCESS : value).split(/[,;](?![^(]*\))/) : [];
}
