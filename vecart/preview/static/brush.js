// A brush that mends the mask: it keeps, or removes, what it passes over.

import { $, onDrag, shareOf } from "./dom.js";
import { framingOf, pictureAddress } from "./server.js";

// Screen pixels between two points of a stroke.
const LEAST_STEP = 4;

export class Brush {
  constructor(actions) {
    onDrag($("frame"), (down) => {
      const { tool, options } = actions.view(), { width, height } = $("frame").getBoundingClientRect();
      if (tool !== "brush") return null;
      const keeps = $("brush-keep").checked !== down.altKey, points = [], pixels = Number($("brush-size").value);
      const framing = framingOf(options, ["crop", "rotate", "mirror", "model"]);
      const move = (event) => {
        const [x, y] = shareOf($("frame"), event), last = points.at(-1);
        if (last && Math.hypot((x - last[0]) * width, (y - last[1]) * height) < LEAST_STEP) return;
        points.push([x, y].map((share) => Number(share.toFixed(4))));
        $("stroke").setAttribute("points", [points[0], ...points].map(([u, v]) => [u * width, v * height]).join(" "));
      };
      Object.assign($("stroke").style, { strokeWidth: pixels, stroke: keeps ? "#1fa85a" : "#e0243c" });
      move(down);
      return {
        move,
        end: () => actions.edit((state) => actions.work.withStroke(state, { keeps, radius: pixels / 2 / width, points, framing })),
        cancel: () => $("stroke").removeAttribute("points"),
      };
    });
    // A stroke stays in view until the mask has it.
    $("kept").onload = () => $("frame").onpointermove || $("stroke").removeAttribute("points");
    $("frame").addEventListener("pointermove", (event) => {
      const [x, y] = shareOf($("frame"), event), side = `${$("brush-size").value}px`;
      Object.assign($("tip").style, { left: `${100 * x}%`, top: `${100 * y}%`, width: side, height: side });
    });
  }

  // The picture itself is shown, tinted where the mask removes it, since a style may hide the edge.
  show({ tool, state, options, form }) {
    $("brushwork").hidden = tool !== "brush";
    if (tool !== "brush") return;
    const framings = { ghost: { ...options, mask: null }, ...(form ? { kept: form.options } : {}) };
    for (const [id, framing] of Object.entries(framings)) {
      const address = pictureAddress(state.picture, framing);
      if ($(id).getAttribute("src") !== address) $(id).src = address;
    }
  }
}
