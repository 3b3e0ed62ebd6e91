// A place in the picture, such as the focus, which is chosen by clicking and moved by dragging.

import { $, clamp, onArrows, onDrag, percent, shareOf } from "./dom.js";

const STEP = 0.02;

export class Spot {
  constructor(actions) {
    // The place is within the drawing that is on the stage, which may be of an earlier crop.
    const put = (place, settled = true, framing = null) => {
      const value = place && place.map((share) => Math.round(100 * share)).join();
      actions.edit((state) => actions.work.withChoice(state, "focus", value, framing), settled);
    };
    const follow = (event, settled) => {
      const { displayed, options } = actions.view();
      put(shareOf($("frame"), event), settled, { ...displayed?.job.options ?? options, mask: options.mask });
    };
    $("focus-tool").addEventListener("click", (event) => {
      // A keyboard has no pointer, so it is given the mark to move.
      if (actions.view().tool !== "focus" || event.detail) return;
      const place = placeOf(actions.view());
      this.isTentative = !place;
      if (!place) put([0.5, 0.5]);
      $("spot").focus();
    });
    onDrag($("frame"), (event) => {
      if (actions.view().tool !== "focus" && event.target !== $("spot")) return null;
      const before = actions.view().state;
      actions.look({ tool: null });
      return {
        move: (moved) => follow(moved, false),
        end: (ended) => follow(ended, true),
        cancel: () => actions.edit(() => before),
      };
    });
    onArrows($("spot"), (...ways) => {
      put(placeOf(actions.view()).map((share, axis) => clamp(share + ways[axis] * STEP, 0, 1)));
      actions.look({ tool: null });
    });
    $("spot").onkeydown = ({ key }) => {
      const isCanceled = key === "Escape" && this.isTentative && actions.view().tool === "focus";
      if (!isCanceled && !["Delete", "Backspace"].includes(key)) return;
      put(null);
      actions.look({ tool: null });
      $("focus-tool").focus();
    };
  }

  show(view) {
    const place = view.applies.focus && placeOf(view);
    $("spot").hidden = !place;
    if (place) Object.assign($("spot").style, { left: percent(place[0]), top: percent(place[1]) });
  }
}

// Under the present crop, which only the server can work out if it was picked under another.
export function focusOf({ options, form, job }) {
  const isMoved = ["crop", "rotate", "mirror"].some((name) => job.marks.focus?.[name] !== (options[name] || undefined));
  return (form ? form.options.focus : !isMoved && options.focus) || null;
}

function placeOf(view) {
  const place = focusOf(view)?.split(",").map((part) => parseFloat(part) / 100);
  return place?.length === 2 && place.every(Number.isFinite) ? place : null;
}
