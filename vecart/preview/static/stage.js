// Chooses what lies on the stage: the drawing or one of its parts, or something to see meanwhile.

import { $, loadImage } from "./dom.js";
import { framingOf, pictureAddress } from "./server.js";
import { Viewer } from "./viewer.js";

export class Stage {
  constructor(onplace) {
    this.viewer = new Viewer(onplace);
  }

  show(view) {
    const page = pageOf(view), { overlay, drawing, tool } = view;
    // Another crop or another picture starts whole.
    const framing = JSON.stringify([view.job.picture, framingOf(view.options, ["crop", "rotate", "mirror"])]);
    if (this.framing !== (this.framing = framing)) this.viewer.fit();
    if (page && this.address !== page.address) this.put(page);
    const hasOverlay = Boolean(overlay && drawing && !tool);
    for (const name of ["nodes", "differences"]) {
      const address = hasOverlay && overlay === name ? `/drawings/${drawing.id}/${name}` : null;
      if (address && $(name).getAttribute("src") !== address) $(name).src = address;
      $(name).hidden = !address;
    }
  }

  async put(page) {
    this.address = page.address;
    const image = page.image ?? await loadImage(page.address).catch(() => null);
    if (!image || this.address !== page.address) return;
    if (page.frame) this.viewer.show({ ...page, image });
    else this.viewer.showPicture(image, page.alt);
  }
}

// Null leaves the stage as it is.
function pageOf({ state, options, opening, displayed, lastDrawing, part, isOpening, progress }) {
  if (opening) return opening.image ? { address: opening.image.src, image: opening.image } : null;
  if (part) return { ...lastDrawing.parts[part], address: `/drawings/${lastDrawing.id}?${new URLSearchParams({ part })}` };
  // The sample's stand-in is a finished drawing, and so better than a draft.
  if (isOpening && (!displayed || displayed.job.draft)) return { address: "/static/sample/opening.webp" };
  if (displayed?.job.style !== state.style && (!displayed || progress?.stage === "compiling")) {
    const hasBegun = progress !== null;
    const address = hasBegun ? pictureAddress(state.picture, options, `/rough/${state.style}`) : pictureAddress(state.picture);
    return { address, alt: hasBegun ? "A rough draft" : undefined };
  }
  return { ...displayed, address: displayed.image.src };
}
