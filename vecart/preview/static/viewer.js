// Zoom, pan, and the comparison with the original.

const $ = (id) => document.getElementById(id);
const PIXELS_PER_MM = 96 / 25.4;
const MOST_ZOOM = 64, PAN_STEP = 60, PADDING = 28, TOOLS_HEIGHT = 28;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export class Viewer {
  // A zoom of 1 fits the page. (x, y) is the point of the page, from 0 to 1, in the middle.
  zoom = 1;
  x = 0.5;
  y = 0.5;

  constructor() {
    const stage = $("stage");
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
    stage.onpointerdown = (event) => stage.setPointerCapture(event.pointerId);
    stage.onpointermove = (event) => event.buttons && this.pan(event.movementX, event.movementY);
    stage.ondblclick = $("fit").onclick = () => this.fit();
    stage.onkeydown = (event) => {
      if (event.key in ARROWS) this.pan(...ARROWS[event.key].map((way) => way * PAN_STEP));
    };
    $("zoom-in").onclick = () => this.magnify(1.5);
    $("zoom-out").onclick = () => this.magnify(1 / 1.5);
    $("compare").onclick = () => {
      $("before").hidden = $("split").hidden = !$("before").hidden;
      $("compare").ariaPressed = !$("before").hidden;
      this.place();
    };
    $("split").oninput = () => this.place();
  }

  // The picture is swapped only when it has loaded, so that nothing flickers.
  show(image, page) {
    this.page = page;
    $("result").replaceWith(Object.assign(image, { id: "result", alt: $("result").alt }));
    const [left, top, width, height] = page.art.map(
      (side, index) => `${100 * side / (index % 2 ? page.height : page.width)}%`);
    Object.assign($("original").style, { left, top, width, height });
    $("sheet").classList.toggle("clear", page.transparent);
    $("sheet").hidden = $("tools").hidden = false;
    this.place();
  }

  fit() {
    Object.assign(this, { zoom: 1, x: 0.5, y: 0.5 });
    this.place();
  }

  // The point that lies (right, down) of the middle stays where it is.
  magnify(factor, right = 0, down = 0) {
    this.pan(-right, -down, false);
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.25), MOST_ZOOM);
    this.pan(right, down);
  }

  pan(right, down, bounded = true) {
    if (!this.page) return;
    const bound = (share) => (bounded ? Math.min(Math.max(share, 0), 1) : share);
    this.x = bound(this.x - right / this.scale / this.page.width);
    this.y = bound(this.y - down / this.scale / this.page.height);
    if (bounded) this.place();
  }

  get scale() {
    const across = $("stage").clientWidth - 2 * PADDING;
    const down = $("stage").clientHeight - 2 * PADDING - TOOLS_HEIGHT;
    return this.zoom * Math.max(Math.min(across / this.page.width, down / this.page.height), 1e-4);
  }

  // The sheet is resized, not transformed, so that the browser draws its vectors sharp.
  place() {
    if (!this.page) return;
    const { clientWidth, clientHeight } = $("stage"), { style, classList } = $("sheet");
    const width = this.scale * this.page.width, height = this.scale * this.page.height;
    const left = clientWidth / 2 - this.x * width;
    const top = (clientHeight - TOOLS_HEIGHT) / 2 - this.y * height;
    for (const [name, pixels] of Object.entries({ left, top, width, height })) {
      style[name] = `${Math.round(pixels)}px`;
    }
    const from = Math.max(0, -left), to = Math.min(width, clientWidth - left);
    style.setProperty("--split", `${from + (to - from) * $("split").value / 100}px`);
    classList.toggle("close", width > 2 * $("result").naturalWidth);
    $("fit").textContent = `${Math.round(100 * this.scale / PIXELS_PER_MM)}%`;
  }
}
