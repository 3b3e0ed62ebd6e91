// The download button, its menu of formats, and the clipboard.

import { commitTyping } from "./controls/text.js";
import { $, element } from "./dom.js";
import { reporting, say } from "./notices.js";
import { ask, get } from "./server.js";
import { isToken } from "./work.js";

const TITLES = { gcode: "G-code" };
// Long enough that a drawing which is only passed on the way to another is not written out.
const PAUSE_MS = 150;

const titleOf = (format) => TITLES[format] ?? format.toUpperCase();

export class Exports {
  // Who waits for the real drawing of the work as it now is.
  waiters = [];

  constructor(setup, actions) {
    this.actions = actions;
    this.rows = new Map(setup.formats.map((format) => [format, this.row(format, setup.format_uses[format])]));
    $("formats").append(...this.rows.values());
    $("menu").ontoggle = () => this.measure();
    const save = (formatsOf) => reporting(async () => {
      const view = await this.finished();
      for (const format of view ? formatsOf(view) : []) await download(view.drawing, format);
    });
    $("download").onclick = () => this.isDownloadDue || this.whileDue(save(({ format }) => [format]));
    // Settings name a brushed mask as a file beside them.
    $("save-settings").onclick = save(({ drawing }) => ["toml", ...(isToken(drawing.job.options.mask) ? ["mask"] : [])]);
    $("copy-command").onclick = reporting(() => copy(this.made(({ drawing, format }) => drawing.commands[format]), "Command"));
    $("copy-svg").onclick = reporting(
      () => copy(this.made(async ({ drawing }) => (await ask(`/drawings/${drawing.id}/clipboard`)).text()), "SVG"));
  }

  row(format, use = "") {
    const onchange = () => this.actions.edit((state) => ({ ...state, format }));
    return element(
      "label", { hidden: true },
      element("input", { type: "radio", name: "format", value: format, onchange }),
      element("b", {}, titleOf(format)), element("span", {}, use), element("small"),
    );
  }

  // Exports always match the form: they wait for the real drawing, and never take a draft. Gives the
  // view once it has that, or null if the job fails.
  finished() {
    commitTyping();
    const promise = new Promise((resolve) => this.waiters.push(resolve));
    this.actions.look({});
    return promise;
  }

  async made(make) {
    const view = await this.finished();
    if (!view) throw new Error("There is no drawing to copy.");
    return make(view);
  }

  async whileDue(action) {
    this.isDownloadDue = true;
    await action();
    this.isDownloadDue = false;
    this.actions.look({});
  }

  show(view) {
    const { drawing, lastDrawing, format, status } = view, formats = lastDrawing?.formats ?? [];
    if (drawing || status === "failed") for (const resolve of this.waiters.splice(0)) resolve(drawing && view);
    for (const id of ["download", "copy-command", "save-settings"]) $(id).disabled = status === "failed";
    $("copy-svg").disabled = status === "failed" || !formats.includes("svg");
    for (const [each, row] of this.rows) {
      row.hidden = !formats.includes(each);
      row.firstChild.checked = each === format;
      row.lastChild.textContent = sizeOf(drawing?.files?.[each]) || "…";
    }
    $("download-words").textContent = `Download ${titleOf(format)}`;
    $("size").textContent = this.isDownloadDue ? "when ready…" : sizeOf(drawing?.files?.[format]);
    if (this.measured === (this.measured = `${drawing?.id} ${format}`)) return;
    clearTimeout(this.timer);
    this.requests?.abort();
    this.timer = setTimeout(() => this.measure(), PAUSE_MS);
  }

  // A size is known only once the file is written, so the others wait until the menu opens.
  async measure() {
    const { drawing, format: chosen } = this.actions.view();
    this.requests?.abort();
    if (!drawing) return;
    const { signal } = this.requests = new AbortController();
    drawing.files ??= {};
    for (const format of [chosen, ...($("menu").matches(":popover-open") ? drawing.formats : [])]) {
      drawing.files[format] ??= await get(`/drawings/${drawing.id}/${format}/size`, signal).catch(() => null);
      if (signal.aborted) return;
      this.actions.look({});
    }
  }
}

async function download(drawing, format) {
  const response = await ask(`/drawings/${drawing.id}/${format}`);
  const link = element("a", {
    href: URL.createObjectURL(await response.blob()),
    download: decodeURIComponent(response.headers.get("X-File-Name")),
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function sizeOf(file) {
  if (!file) return "";
  const { bytes, name } = file;
  const size = bytes >= 1e6 ? `${(bytes / 1e6).toFixed(1)} MB` : `${Math.max(1, Math.round(bytes / 1e3))} kB`;
  return name.endsWith(".zip") ? `${size} zip` : size;
}

// Safari allows a copy only within the click, so the clipboard is given a promise.
async function copy(text, what) {
  const blob = Promise.resolve(text).then((content) => new Blob([content], { type: "text/plain" }));
  await navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })]);
  say(`${what} copied`);
}
