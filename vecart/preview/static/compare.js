// The original beside the drawing, with a line between them to drag.

import { $, clamp, onArrows, onDrag } from "./dom.js";
import { pictureAddress } from "./server.js";

const STEP = 0.05;

export class Compare {
  // Across the part of the sheet that is in view, so that the line cannot be lost by zooming.
  share = 0.5;

  constructor(actions) {
    $("compare").onclick = () => actions.look({ isComparing: !actions.view().isComparing });
    onDrag($("split"), () => ({
      move: (event) => {
        const { left, right } = inView();
        this.moveTo((event.clientX - left) / (right - left));
      },
    }));
    onArrows($("split"), (right) => this.moveTo(this.share + right * STEP));
  }

  // The picture, framed as the drawing is.
  show({ isComparing, displayed, state }) {
    const address = pictureAddress(state.picture, displayed?.job.options);
    $("before").hidden = $("split").hidden = !isComparing;
    $("compare").ariaPressed = isComparing;
    if (!isComparing) return;
    if ($("original").getAttribute("src") !== address) $("original").src = address;
    this.place();
  }

  moveTo(share) {
    this.share = clamp(share, 0, 1);
    this.place();
  }

  place() {
    const sheet = $("sheet").getBoundingClientRect(), { left, right, top, bottom } = inView();
    $("sheet").style.setProperty("--split", `${left + (right - left) * this.share - sheet.left}px`);
    $("sheet").style.setProperty("--middle", `${(top + bottom) / 2 - sheet.top}px`);
    $("split").ariaValueNow = Math.round(100 * this.share);
  }
}

function inView() {
  const sheet = $("sheet").getBoundingClientRect(), stage = $("stage").getBoundingClientRect();
  return {
    left: Math.max(sheet.left, stage.left),
    right: Math.min(sheet.right, stage.right),
    top: Math.max(sheet.top, stage.top),
    bottom: Math.min(sheet.bottom, stage.bottom),
  };
}
