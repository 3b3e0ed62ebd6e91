// Inputs that choose among a few values.

import { capitalized, element } from "../dom.js";
import { isToken } from "../work.js";
import { textBox, write } from "./text.js";

const OTHER = "other";
const ACRONYMS = /^(e?cvt|evf|gtf|tv|rof|ga|rgb|r\d+)\b/;

export function toggle(option, set) {
  const input = element("input", { type: "checkbox", role: "switch", onchange: () => set(input.checked) });
  return { input, parts: [input], show: (value) => input.checked = value };
}

export function segments(option, set) {
  const radios = option.choices.map((value) => element("input", { type: "radio", name: option.key, value, onchange: () => set(value) }));
  const labels = radios.map((radio) => element("label", {}, radio, capitalized(radio.value)));
  const input = element("div", { className: "segments", role: "radiogroup", ariaLabel: option.label }, ...labels);
  return { input, parts: [input], show: (value) => radios.forEach((radio) => radio.checked = radio.value === value) };
}

export function choice(option, set, setup) {
  const machines = option.name === "machine" ? setup.machines : {};
  const entries = option.choices.map((value) => element(
    "option", { value, title: machines[value]?.about ?? "" }, machines[value]?.title ?? titleOf(value)));
  if (option.default === null) entries.unshift(new Option(option.unset || "None", ""));
  const input = element("select", { onchange: () => set(input.value || null) }, ...entries);
  const show = (value) => {
    // A file that was dropped on the page is a choice while it is in use.
    input.querySelector(".dropped")?.remove();
    if (isToken(value)) input.append(element("option", { value, className: "dropped" }, titleOf(value)));
    input.value = value ?? "";
    input.title = machines[value]?.about ?? "";
  };
  return { input, parts: [input], show };
}

// A sheet by its name, or any other size in a box beside it.
export function page(option, set, setup) {
  const names = setup.pages.map((name) => new Option(capitalized(name), name));
  const input = element("select", {}, new Option(option.unset || "None", ""), ...names, new Option("Other…", OTHER));
  const box = Object.assign(textBox(option, set), { placeholder: "300x200mm", ariaLabel: `${option.label}, as a size`, hidden: true });
  input.onchange = () => {
    box.hidden = input.value !== OTHER;
    if (box.hidden) set(input.value || null);
  };
  let last;
  const show = (value) => {
    // Other may have been chosen, with its size still to be typed.
    if (value === last) return;
    last = value;
    box.hidden = value === null || setup.pages.includes(value);
    input.value = box.hidden ? value ?? "" : OTHER;
    write(box, box.hidden ? "" : value);
  };
  return { input, parts: [input, box], show };
}

function titleOf(value) {
  if (/[\\/]/.test(value)) return value.split(/[\\/]/).pop();
  if (value === "mm") return value;
  return capitalized(value.replace(ACRONYMS, (letters) => letters.toUpperCase()).replaceAll("-", " "));
}
