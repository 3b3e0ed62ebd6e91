// Keys that press buttons.

import { $ } from "./dom.js";

const PLAIN = {
  "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "fit",
  c: "compare", r: "crop-tool", f: "focus-tool", b: "brush-tool", p: "play-tool", o: "open", d: "download",
};

export function listenForShortcuts(actions) {
  document.onkeydown = (event) => {
    if (event.key === "Escape" && !document.querySelector(":popover-open")) {
      if (actions.view().tool === "crop") $("crop-cancel").click();
      else actions.look({ tool: null });
    }
    const button = $(buttonFor(event));
    if (!button?.checkVisibility()) return;
    event.preventDefault();
    button.click();
  };
}

function buttonFor({ key = "", target, ctrlKey, metaKey, altKey, shiftKey }) {
  const letter = key.toLowerCase();
  if (altKey) return null;
  if (ctrlKey || metaKey) {
    if (letter === "s") return "download";
    // Text that is still being typed has the browser's own undo.
    if (target.dataset?.typing) return null;
    return { z: shiftKey ? "redo" : "undo", y: "redo" }[letter];
  }
  // No number or unit has this letter.
  if (letter === "d" && target.matches?.(".number") && /^\d/.test(target.value)) return "download";
  return target.matches?.("select, [type=text]") ? null : PLAIN[letter];
}
