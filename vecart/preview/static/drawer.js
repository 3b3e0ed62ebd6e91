// Asks for the form's state, a draft and then the real drawing, and remembers the latest drawings.

import { loadImage } from "./dom.js";
import { get, post } from "./server.js";

const MOST_REMEMBERED = 24;
const POLL_MS = 200, PAUSE_MS = 150;

export const keyOf = ({ picture, style, options, marks }) => JSON.stringify([picture, style, Object.entries(options).sort(), marks]);

export class Drawer {
  turn = 0;
  remembered = new Map();
  // What is known of the job with this key: its `status`, `form`, `progress`, `drawing` or `error`.
  answer = {};
  // The latest of each, whichever job they were for. What is displayed may be a draft.
  form = null;
  drawing = null;
  displayed = null;

  constructor(tab, onchange) {
    Object.assign(this, { tab, onchange });
  }

  // While a slider moves, each draft is let finish: canceling them all would show nothing.
  want(job, settled) {
    const isCurrent = keyOf(job) === this.answer.key;
    this.waiting = !isCurrent && this.isDrafting && !settled ? job : null;
    if (!isCurrent && !this.waiting) this.draw(job);
  }

  async draw(job) {
    const signal = this.cancel(), turn = this.turn, answer = this.answer = { key: keyOf(job), status: "working" };
    const learn = (facts, latest = {}) => {
      signal.throwIfAborted();
      Object.assign(answer, facts);
      Object.assign(this, latest);
      this.onchange();
    };
    this.isDrafting = true;
    this.waiting = null;
    try {
      const form = { ...await post(`/tabs/${this.tab}/form`, { ...job, turn }, signal), job };
      learn({ form }, { form });
      const asked = { ...job, options: form.options, marks: {} }, key = keyOf(asked);
      let drawing = this.remembered.get(key);
      if (!drawing) {
        this.watch(signal, (progress) => learn({ progress }));
        // A draft's fewer shapes can fail where the drawing would not, so its error never shows.
        const draft = await this.fetch({ ...asked, turn, draft: true }, signal).catch(() => null);
        learn(draft ? { status: "draft" } : {}, { isDrafting: false, displayed: draft ?? this.displayed });
        // The real drawing would only hold up the draft of the next change.
        await new Promise((resume) => setTimeout(resume, PAUSE_MS));
        signal.throwIfAborted();
        drawing = await this.fetch({ ...asked, turn }, signal);
      }
      this.remember(key, drawing);
      learn({ status: "done", drawing }, { isDrafting: false, drawing, displayed: drawing });
    } catch (error) {
      if (!signal.aborted) learn({ status: "failed", error: error.message }, { isDrafting: false });
    }
    if (!signal.aborted) this.cancel();
  }

  // A browser has few connections to one server, so a request that is not wanted must end.
  cancel() {
    this.requests?.abort();
    this.requests = new AbortController();
    this.turn += 1;
    return this.requests.signal;
  }

  async fetch(job, signal) {
    const page = await post(`/tabs/${this.tab}/drawings`, job, signal);
    return { ...page, job, image: await loadImage(`/drawings/${page.id}`) };
  }

  remember(key, drawing) {
    this.remembered.delete(key);
    this.remembered.set(key, drawing);
    if (this.remembered.size > MOST_REMEMBERED) this.remembered.delete(this.remembered.keys().next().value);
  }

  async watch(signal, report) {
    while (!signal.aborted) {
      await new Promise((resume) => setTimeout(resume, POLL_MS));
      const now = await get(`/tabs/${this.tab}`, signal).catch(() => null);
      if (now?.stage && !signal.aborted) report(now);
    }
  }
}
