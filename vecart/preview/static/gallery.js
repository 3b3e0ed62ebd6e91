// The styles, each with a thumbnail of the open picture.

import { $, capitalized, element, loadImage } from "./dom.js";
import { pictureAddress } from "./server.js";

const MOST_REMEMBERED = 200;

export class Gallery {
  remembered = new Map();

  constructor(setup, actions) {
    this.setup = setup;
    this.labels = new Map(Object.entries(setup.styles).map(([style, { help }]) => [style, element(
      "label", { title: help },
      element("input", { type: "radio", name: "style", value: style, onchange: () => actions.edit((state) => ({ ...state, style })) }),
      element("span", { className: "thumbnail" }), capitalized(style),
    )]));
    $("styles").append(...this.labels.values());
  }

  show({ state: { picture, style }, form, isMoving, status }) {
    this.labels.get(style).firstChild.checked = true;
    $("about").textContent = this.setup.styles[style].help;
    if (form && !isMoving) this.list(picture, form.used);
    if (["done", "failed"].includes(status)) this.complete();
  }

  // Until a thumbnail is drawn, the picture itself stands in for it, dimmed.
  list(picture, { crop, rotate, mirror, mask }) {
    const options = { crop, rotate, mirror, mask };
    const plain = pictureAddress(picture, options), { sample, sample_images: made } = this.setup;
    if (plain === this.plain) return;
    this.plain = plain;
    this.wanted = [];
    for (const style of this.labels.keys()) {
      const address = pictureAddress(picture, options, `/thumbnails/${style}`);
      const isMade = plain === pictureAddress(sample) && made.includes(style);
      const known = isMade ? element("img", { src: `/static/sample/${style}.webp` }) : this.remembered.get(address);
      this.put(style, known ?? element("img", { src: plain, className: "waiting" }));
      if (!known) this.wanted.push([style, address]);
    }
  }

  // One at a time, since the drawing needs the processor and a connection.
  async complete() {
    if (this.isBusy) return;
    this.isBusy = true;
    while (this.wanted?.length) {
      const { wanted } = this, [style, address] = wanted.shift();
      const image = await loadImage(address).catch(() => null);
      if (!image) continue;
      this.remembered.set(address, image);
      if (this.remembered.size > MOST_REMEMBERED) this.remembered.delete(this.remembered.keys().next().value);
      if (wanted === this.wanted) this.put(style, image);
    }
    this.isBusy = false;
  }

  put(style, image) {
    this.labels.get(style).children[1].replaceChildren(Object.assign(image, { alt: "", draggable: false }));
  }
}
