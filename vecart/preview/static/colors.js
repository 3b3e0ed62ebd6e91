// A trace's colors as swatches, to change, merge or drop. They write the option `recolor`.

import { $, element, hexOf, onDrag, shareOf } from "./dom.js";

const NONE = "none";

export class Colors {
  constructor(actions) {
    this.actions = actions;
    const picker = $("new-color");
    picker.oninput = picker.onchange = (event) => this.recolor([this.chosen], picker.value, event.type === "change");
    $("drop-color").onclick = () => this.finish(NONE);
    $("restore-color").onclick = () => this.finish(null);
    onDrag($("frame"), () => actions.view().tool === "ground" && { end: (event) => this.dropColorAt(event) });
  }

  show(view) {
    const { colors } = view, changes = changesOf(view);
    $("traced").hidden = !colors.length;
    if (this.listed !== (this.listed = colors.join())) {
      $("traced-list").replaceChildren(...colors.map((color) => swatch(color, () => this.open(color))));
      $("color-menu").hidePopover();
    }
    for (const button of $("traced-list").children) {
      const now = changes.get(button.value) ?? button.value;
      button.style.setProperty("--now", now === NONE ? "transparent" : now);
      button.classList.toggle("dropped", now === NONE);
      button.ariaLabel = button.title = now === button.value ? now : `${button.value}, now ${now}`;
    }
  }

  open(color) {
    const view = this.actions.view(), changes = changesOf(view), shown = (each) => changes.get(each) ?? each;
    const others = [...new Set(view.colors.map(shown))].filter((each) => ![NONE, shown(color)].includes(each));
    this.chosen = color;
    $("new-color").value = shown(color) === NONE ? color : shown(color);
    $("merge-list").replaceChildren(...others.map((other) => swatch(other, () => this.finish(other))));
    $("restore-color").disabled = !changes.has(color);
    $("color-menu").style.top = `${Math.min($("traced").getBoundingClientRect().bottom, innerHeight - 200)}px`;
    $("color-menu").showPopover();
    $("new-color").focus();
  }

  finish(color) {
    $("color-menu").hidePopover();
    this.recolor([this.chosen], color);
  }

  // A color of null puts them back.
  recolor(colors, color, settled = true) {
    const changes = changesOf(this.actions.view());
    for (const old of colors) {
      if (color === null || color === old) changes.delete(old);
      else changes.set(old, color);
    }
    this.actions.change("recolor", [...changes].map((pair) => pair.join("=")).join() || null, settled);
  }

  dropColorAt(event) {
    const view = this.actions.view(), changes = changesOf(view), [x, y] = shareOf($("sheet"), event);
    const { width, height } = $("sheet").getBoundingClientRect();
    const canvas = element("canvas", { width: 1, height: 1 }).getContext("2d");
    canvas.drawImage($("result"), -x * width, -y * height, width, height);
    const [red, green, blue, alpha] = canvas.getImageData(0, 0, 1, 1).data;
    const shown = view.colors.map((color) => changes.get(color) ?? color).filter((color) => color !== NONE);
    const gap = (color) => Math.hypot(...[red, green, blue].map((level, k) => level - parseInt(color.substr(1 + 2 * k, 2), 16)));
    const [nearest] = shown.sort((a, b) => gap(a) - gap(b));
    this.actions.look({ tool: null });
    if (alpha) this.recolor(view.colors.filter((color) => (changes.get(color) ?? color) === nearest), NONE);
  }
}

function swatch(color, onclick) {
  const button = element("button", { className: "chip", value: color, title: color, ariaLabel: color, onclick });
  for (const name of ["--old", "--now"]) button.style.setProperty(name, color);
  return button;
}

// By the traced color that each names, which is the nearest.
function changesOf({ options, colors }) {
  const levels = (color) => [1, 3, 5].map((at) => parseInt(color.substr(at, 2), 16));
  const gap = (a, b) => Math.hypot(...levels(a).map((level, k) => level - levels(b)[k]));
  const pairs = (options.recolor ?? "").split(/[,;](?![^(]*\))/).map((entry) => entry.split("=").map((word) => word.trim()));
  return new Map(pairs.filter((pair) => pair.length === 2).map(([old, now]) => [
    colors.toSorted((a, b) => gap(a, hexOf(old)) - gap(b, hexOf(old)))[0],
    now.toLowerCase() === NONE ? NONE : hexOf(now),
  ]));
}
