// Inputs that are typed into.

import { $, element } from "../dom.js";

// An empty box puts its option back.
export function textBox(option, set) {
  const box = element("input", { type: "text", spellcheck: false, autocomplete: "off", placeholder: option.unset || "auto" });
  box.oninput = () => box.dataset.typing = "yes";
  box.onblur = () => delete box.dataset.typing;
  box.onchange = () => {
    delete box.dataset.typing;
    set(box.value.trim() || null);
  };
  return box;
}

// A drawing may finish while someone types, or has just selected the text to type over it.
export function write(box, words) {
  if (box.dataset.typing || box.value === words) return;
  const isSelected = box === document.activeElement && box.selectionStart !== box.selectionEnd;
  box.value = words;
  if (isSelected) box.select();
}

// Takes what is being typed as it stands.
export function commitTyping() {
  const box = document.activeElement;
  if (box.dataset?.typing) box.onchange();
}

export function text(option, set) {
  const input = textBox(option, set);
  return { input, parts: [input], show: (value) => write(input, `${value ?? ""}`) };
}

// With a button for the stage's tool that sets it.
export function picked(tool, words) {
  return (option, set) => {
    const typed = text(option, set);
    const onclick = ({ detail }) => $(tool).dispatchEvent(new MouseEvent("click", { detail }));
    return { ...typed, parts: [element("button", { onclick }, words), typed.input] };
  };
}
