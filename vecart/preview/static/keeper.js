// Keeps the history: in the tab, for a reload, and on the server's disk, for any later page.

import { $, capitalized, element } from "./dom.js";
import { reporting, say, tell } from "./notices.js";
import { ask, get, post } from "./server.js";

const KEY = "vecart-work";
// Letters. The server takes a little more, and so does a tab's storage.
const LONGEST_WORK = 2_000_000;

export class Keeper {
  constructor(setup, work) {
    Object.assign(this, { setup, work });
    // Work is taken up again as it was left, unless the server was started with something else.
    this.startedWith = JSON.stringify([setup.picture?.id, setup.settings]);
  }

  // This tab's own history, or else the latest.
  async restore() {
    const { picture, settings } = this.setup, own = read(), { works } = await get("/works");
    const hasArguments = Boolean(picture || settings), isAlike = (each) => each.startedWith === this.startedWith;
    const saved = own ?? (hasArguments ? works.find(isAlike) : null) ?? works[0];
    this.replaces = own?.key;
    $("recent").hidden = !works.length;
    if (!saved) return { states: [this.work.opening()], index: 0 };

    const { states, index } = this.adopt(saved);
    if (!hasArguments) this.startedWith = saved.startedWith;
    if (isAlike(saved)) {
      // A copy of another tab's work is kept only once it differs.
      if (!own) this.kept = JSON.stringify({ states, index });
      return { states, index };
    }
    return { states: [...states.slice(0, index + 1), this.work.withArguments(states[index])], index: index + 1 };
  }

  // Without the states whose picture is gone.
  adopt(saved, pictures = this.setup.pictures) {
    const { styles } = this.setup, lost = new Set(), notes = [];
    const isHeld = ({ picture, style }) => pictures.includes(picture.id) && style in styles;
    const adopt = (some) => some.filter(isHeld).map((state) => this.work.adopt(state, new Set()));
    const [before, after] = [saved.states.slice(0, saved.index), saved.states.slice(saved.index + 1)].map(adopt);
    let current = this.work.adopt(saved.states[saved.index], lost);
    if (!isHeld(current)) {
      notes.push(`${current.picture.name} is no longer kept. Open it again: your options are as you left them.`);
      const { picture, style } = this.work.opening();
      current = { ...current, picture, style: current.style in styles ? current.style : style, isFramedBySettings: true };
    }
    if (lost.size) notes.push(`Left out, since this run has no such file or option: ${[...lost].join(", ")}.`);
    tell("kept", notes);
    return { states: [...before, current, ...after], index: before.length };
  }

  keep({ states, index, isMoving }) {
    let text = JSON.stringify({ states, index });
    while (text.length > LONGEST_WORK && states.length > 1) {
      [states, index] = index ? [states.slice(1), index - 1] : [states.slice(0, -1), 0];
      text = JSON.stringify({ states, index });
    }
    if (isMoving) return;
    const work = { states, index, startedWith: this.startedWith, key: this.setup.work };
    try {
      sessionStorage.setItem(KEY, JSON.stringify(work));
    } catch {
      // Storage is turned off, and a reload takes the latest work from the server.
    }
    const isUntouched = states.length === 1 && states[0].picture.id === this.setup.sample.id;
    if (isUntouched || text === this.kept) return;
    this.kept = text;
    this.unsent = work;
    this.send();
  }

  // One at a time, so that an earlier state cannot arrive last.
  async send() {
    if (this.sending) return;
    document.body.dataset.keeping = "";
    this.sending = (async () => {
      while (this.unsent) {
        const work = this.unsent, query = new URLSearchParams(this.replaces ? { replaces: this.replaces } : {});
        this.unsent = null;
        await post(`/works/${work.key}?${query}`, work).then(() => {
          $("recent").hidden = false;
          tell("unkept", []);
        }, (error) => tell("unkept", [error.message]));
      }
    })();
    await this.sending;
    this.sending = null;
    delete document.body.dataset.keeping;
  }

  listen(actions, onforget) {
    $("works").ontoggle = reporting(async ({ newState }) => {
      if (newState !== "open") return;
      const others = (await get("/works")).works.filter(({ key }) => key !== this.setup.work);
      $("work-list").replaceChildren(...others.map((saved) => this.row(saved, actions)));
    });
    $("forget").onclick = reporting(async () => {
      if (!confirm("Delete every picture and edit that the preview has kept, and this page's too?")) return;
      this.unsent = this.kept = null;
      await this.sending;
      await ask("/works", { method: "DELETE" });
      $("works").hidePopover();
      $("recent").hidden = true;
      onforget();
      say("Forgotten");
    });
  }

  row(saved, actions) {
    const { picture, style } = saved.states[saved.index];
    const when = new Date(1000 * saved.time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const onclick = () => {
      $("works").hidePopover();
      // Another page may have opened its picture since this one began.
      const { states, index } = this.adopt(saved, [picture.id]);
      actions.edit(() => states[index]);
    };
    const name = element("b", {}, picture.name.split(/[\\/]/).pop());
    return element("button", { className: "quiet", onclick }, name, element("span", {}, `${capitalized(style)}, ${when}`));
  }
}

function read() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY));
  } catch {
    return null;
  }
}
