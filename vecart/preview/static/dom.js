// Small helpers for the page's elements.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export const $ = (id) => document.getElementById(id);
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const capitalized = (words) => words[0].toUpperCase() + words.slice(1);
export const percent = (share) => `${100 * share}%`;

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export async function loadImage(src) {
  const image = element("img", { src, draggable: false });
  await image.decode();
  return image;
}

// Where a pointer is, in shares of an element's width and height.
export function shareOf(target, event) {
  const { left, top, width, height } = target.getBoundingClientRect();
  return [clamp((event.clientX - left) / width, 0, 1), clamp((event.clientY - top) / height, 0, 1)];
}

// `start(event)` gives `{ move, end, cancel }` for the drag that it begins, or nothing to leave it
// alone. Esc cancels it.
export function onDrag(target, start) {
  target.addEventListener("pointerdown", (down) => {
    const drag = down.button === 0 && down.isPrimary && start(down);
    if (!drag) return;
    down.stopImmediatePropagation();
    target.setPointerCapture(down.pointerId);
    const keys = new AbortController(), finish = (action, event) => {
      target.onpointermove = target.onpointerup = target.onpointercancel = null;
      keys.abort();
      action?.(event);
    };
    target.onpointermove = (event) => event.isPrimary && drag.move?.(event);
    target.onpointerup = (event) => finish(drag.end, event);
    target.onpointercancel = (event) => finish(drag.cancel ?? drag.end, event);
    addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || !drag.cancel) return;
      event.stopPropagation();
      finish(drag.cancel, event);
    }, { capture: true, signal: keys.signal });
  });
}

export function onArrows(target, action) {
  target.addEventListener("keydown", (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    event.stopPropagation();
    action(...ARROWS[event.key], event);
  });
}

const canvas = element("canvas").getContext("2d");

// Any color that CSS knows, after any name and equals sign. Another is white.
export function hexOf(entry) {
  canvas.fillStyle = "#fff";
  canvas.fillStyle = entry.split("=").pop().trim().replace(/^[0-9a-f]{3}([0-9a-f]{3})?$/i, "#$&");
  return canvas.fillStyle.startsWith("#") ? canvas.fillStyle : "#ffffff";
}
