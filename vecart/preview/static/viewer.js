// The sheet on the stage, with zoom and pan.

import { $, clamp, onArrows, onDrag, percent } from "./dom.js";

const PIXELS_PER_MM = 96 / 25.4;
const MOST_ZOOM = 64, PAN_STEP = 60, PADDING = 16, TOOLS_HEIGHT = 44;
const MOST_SUPERSAMPLED_PIXELS = 1600;

export class Viewer {
  // A zoom of 1 fits the page. (x, y) is the point of the page, from 0 to 1, in the middle.
  zoom = 1;
  x = 0.5;
  y = 0.5;

  constructor(onplace) {
    const stage = $("stage");
    this.onplace = onplace;
    new ResizeObserver(() => this.place()).observe(stage);
    stage.addEventListener("wheel", (event) => {
      event.preventDefault();
      const box = stage.getBoundingClientRect();
      const lines = event.deltaMode ? 30 : 1;
      this.magnify(
        Math.exp(-event.deltaY * lines * (event.ctrlKey ? 0.01 : 0.002)),
        event.clientX - box.left - box.width / 2,
        event.clientY - box.top - (box.height - TOOLS_HEIGHT) / 2,
      );
    }, { passive: false });
    onDrag(stage, (last) => ({
      move: (event) => {
        this.pan(event.clientX - last.clientX, event.clientY - last.clientY);
        last = event;
      },
    }));
    onArrows(stage, (right, down) => this.pan(-right * PAN_STEP, -down * PAN_STEP));
    $("fit").onclick = () => this.fit();
    stage.ondblclick = (event) => event.target === stage && this.fit();
    $("zoom-in").onclick = () => this.magnify(1.5);
    $("zoom-out").onclick = () => this.magnify(1 / 1.5);
  }

  // The image has loaded already, so that nothing flickers.
  show(page) {
    this.page = page;
    if ($("result") !== page.image) $("result").replaceWith(Object.assign(page.image, { id: "result", alt: page.alt ?? "The drawing" }));
    const [left, top, width, height] = page.frame.map(
      (side, index) => percent(side / (index % 2 ? page.height : page.width)));
    for (const id of ["original", "frame", "differences"]) Object.assign($(id).style, { left, top, width, height });
    $("sheet").classList.toggle("clear", Boolean(page.transparent));
    $("sheet").hidden = false;
    this.place();
  }

  // Something to look at until there is a drawing. It has no size in millimeters.
  showPicture(image, alt = "The picture") {
    const { naturalWidth: width, naturalHeight: height } = image;
    this.show({ image, width, height, frame: [0, 0, width, height], alt, isPicture: true });
    this.fit();
  }

  fit() {
    Object.assign(this, { zoom: 1, x: 0.5, y: 0.5 });
    this.place();
  }

  // The point that lies (right, down) of the middle stays where it is.
  magnify(factor, right = 0, down = 0) {
    this.pan(-right, -down, false);
    this.zoom = clamp(this.zoom * factor, 0.25, MOST_ZOOM);
    this.pan(right, down);
  }

  pan(right, down, bounded = true) {
    if (!this.page) return;
    const bound = (share) => (bounded ? clamp(share, 0, 1) : share);
    this.x = bound(this.x - right / this.scale / this.page.width);
    this.y = bound(this.y - down / this.scale / this.page.height);
    if (bounded) this.place();
  }

  get scale() {
    const across = $("stage").clientWidth - 2 * PADDING;
    const down = $("stage").clientHeight - 2 * PADDING - TOOLS_HEIGHT;
    return this.zoom * Math.max(Math.min(across / this.page.width, down / this.page.height), 1e-4);
  }

  // The sheet is resized, not scaled, so that the browser draws its vectors sharp.
  place() {
    if (!this.page) return;
    const { clientWidth, clientHeight } = $("stage"), { style, classList } = $("sheet");
    const width = this.scale * this.page.width, height = this.scale * this.page.height;
    const left = clientWidth / 2 - this.x * width;
    const top = (clientHeight - TOOLS_HEIGHT) / 2 - this.y * height;
    for (const [name, pixels] of Object.entries({ left, top, width, height })) {
      style[name] = `${Math.round(pixels)}px`;
    }
    classList.toggle("close", !this.page.isPicture && width > 2 * $("result").naturalWidth);
    classList.toggle("small", Math.max(width, height) * devicePixelRatio < MOST_SUPERSAMPLED_PIXELS);
    $("fit").textContent = this.page.isPicture ? "Fit" : `${Math.round(100 * this.scale / PIXELS_PER_MM)}%`;
    this.onplace();
  }
}
