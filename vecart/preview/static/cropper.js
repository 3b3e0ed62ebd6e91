// Crop by dragging a box over the whole picture. The box is the option itself, so each move of it is
// an edit like any other, which can be undone and downloaded.

import { WHOLE, centered, mirrored, moved, readBox, spanned, turned, writeBox } from "./boxes.js";
import { $, clamp, element, loadImage, onArrows, onDrag, percent, shareOf } from "./dom.js";
import { pictureAddress } from "./server.js";

const RATIOS = ["1:1", "4:3", "3:2", "16:9", "3:4", "2:3", "4:5"];
// Each handle, by the shares of the box's sides at which it lies.
const HANDLES = [[0, 0], [0.5, 0], [1, 0], [1, 0.5], [1, 1], [0.5, 1], [0, 1], [0, 0.5]];
const STEP = 0.02, LEAST_DRAG_PIXELS = 4;

export class Cropper {
  constructor(actions) {
    this.actions = actions;
    $("ratio").append(new Option("Any shape", ""), ...RATIOS.map((ratio) => new Option(ratio)));
    $("box").append(...HANDLES.map(([x, y]) => {
      const handle = element("i", { at: [x, y] });
      const cursor = x === 0.5 ? "ns" : y === 0.5 ? "ew" : x === y ? "nwse" : "nesw";
      Object.assign(handle.style, { left: percent(x), top: percent(y), cursor: `${cursor}-resize` });
      return handle;
    }));
    $("crop-cancel").onclick = () => {
      actions.change("crop", this.cropAtOpening);
      actions.look({ tool: null });
    };
    $("crop-all").onclick = () => {
      $("ratio").value = "";
      this.put(WHOLE);
    };
    $("ratio").onchange = () => this.shape && this.put(centered(this.shape, this.box));
    $("box").onkeydown = (event) => event.key === "Enter" && (event.preventDefault(), $("crop-done").click());
    onArrows($("box"), (right, down, event) => this.nudge(right * STEP, down * STEP, event.shiftKey));
    onDrag($("cropper"), (down) => {
      const follow = this.dragFrom(down), before = actions.view().state;
      const isMeant = (event) => Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > LEAST_DRAG_PIXELS;
      return {
        move: (event) => isMeant(event) && this.put(follow(shareOf($("uncropped"), event)), false),
        end() {
          actions.edit((state) => state);
          $("box").focus();
        },
        cancel: () => actions.edit(() => before),
      };
    });
  }

  // A picture is cropped before it is turned, but is shown here the way up that it will have.
  show({ tool, state, options, form, lastForm }) {
    const isOpen = tool === "crop", { rotate, mirror } = { ...options, ...lastForm?.used };
    if (isOpen && !this.isOpen) {
      this.cropAtOpening = options.crop ?? null;
      $("ratio").value = "";
    }
    Object.assign(this, { isOpen, turns: quarterTurns(Number(rotate) || 0), isMirrored: Boolean(mirror) });
    const address = pictureAddress(state.picture, { rotate: 90 * this.turns, mirror });
    if (isOpen && this.address !== address) this.load(address);
    const isShown = isOpen && this.loaded === address, wasHidden = $("cropper").hidden;
    $("cropper").hidden = !($("stage").inert = isShown);
    if (!isShown) return;
    const aspect = this.turns % 2 ? 1 / this.aspect : this.aspect;
    this.box = this.flipped(turned(readBox(form?.used.crop ?? options.crop, aspect), this.turns));
    const [left, top, right, bottom] = this.box;
    $("box").style.inset = [top, 1 - right, 1 - bottom, left].map(percent).join(" ");
    $("box").classList.toggle("whole", !writeBox(this.box));
    if (wasHidden) $("box").focus();
  }

  async load(address) {
    this.address = address;
    const image = await loadImage(address).catch(() => null);
    if (!image || this.address !== address) return;
    $("whole").replaceWith(Object.assign(image, { id: "whole", alt: $("whole").alt }));
    Object.assign(this, { loaded: address, aspect: image.naturalWidth / image.naturalHeight });
    $("uncropped").style.setProperty("--aspect", this.aspect);
    this.actions.look({});
  }

  get shape() {
    const [across, down] = $("ratio").value.split(":");
    return down ? across / down / this.aspect : null;
  }

  flipped(box) {
    return this.isMirrored ? mirrored(box) : box;
  }

  // Gives the box for each place that the pointer goes on to.
  dragFrom(down) {
    const { box, shape } = this, start = shareOf($("uncropped"), down), { at } = down.target;
    if (at) {
      const fixed = at.map((share, axis) => box[share ? axis : axis + 2]);
      // A side's handle moves only its own side.
      const kept = (axis) => (shape ? fixed[axis] : box[axis + 2]);
      return (now) => spanned(fixed, now.map((share, axis) => (at[axis] === 0.5 ? kept(axis) : share)), shape);
    }
    if (down.target === $("box") && writeBox(box)) return (now) => moved(box, now[0] - start[0], now[1] - start[1]);
    return (now) => spanned(start, now, shape);
  }

  nudge(across, down, resizes) {
    if (!resizes) return this.put(moved(this.box, across, down));
    const [left, top, right, bottom] = this.box, { shape } = this;
    const corner = shape ? [right + across + down * shape, bottom + down + across / shape] : [right + across, bottom + down];
    this.put(spanned([left, top], [clamp(corner[0], left, 1), clamp(corner[1], top, 1)], shape));
  }

  put(box, settled = true) {
    this.actions.change("crop", writeBox(turned(this.flipped(box), -this.turns)), settled);
  }
}

// As Python rounds: a half goes to the even side.
function quarterTurns(degrees) {
  const turns = degrees / 90;
  return Math.abs(turns % 1) === 0.5 ? 2 * Math.round(turns / 2) : Math.round(turns);
}
