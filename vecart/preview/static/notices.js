// What the page says of its work: the state, the progress, warnings and errors.

import { $, element } from "./dom.js";

const WORDS = { working: "Working…", draft: "Draft" };
const STAGES = { compiling: "Compiling for this machine, once only…", downloading: "Downloading the model, once only…" };

// By their source, so that a drawing's warnings do not sweep away a file's error.
const messages = { error: [], file: [], kept: [], unkept: [], warning: [] };
const dismissed = new Set();
let lastStatus = "";

export function showStatus({ status, progress, error, drawing, lastDrawing, form, format, fields, tool, isMoving }) {
  // A footer that grew would move the picture under the pointer.
  const footer = $("facts").parentElement, isHeld = isMoving || ["crop", "brush"].includes(tool);
  footer.style.height = isHeld ? footer.style.height || `${footer.offsetHeight}px` : "";
  const isBusy = status in WORDS, stage = isBusy && progress?.stage;
  const words = stage ? STAGES[stage] ?? `${status === "draft" ? "Draft" : "Working"} · ${stage}` : WORDS[status] ?? "";
  document.body.dataset.state = status;
  Object.assign($("progress"), { hidden: !isBusy, value: Math.max(progress?.done ?? 0, 0.03) });
  if (words !== lastStatus) say(lastStatus = words);
  $("facts").textContent = error ? "" : lastDrawing?.facts.join("  ·  ") ?? "";
  $("command").textContent = error ? "" : lastDrawing?.commands[format] ?? "";
  if (isBusy) return;
  const labeled = (texts) => texts.map((text) => withLabels(text, fields));
  tell("error", labeled(error ? [error] : []));
  tell("warning", labeled(drawing ? [...form.notes, ...drawing.warnings[format]] : []));
}

// The server's messages name flags, and the page shows labels.
function withLabels(text, fields) {
  const labels = new Map(fields.map(({ key, label }) => [key, label]));
  return text
    .replace(/(?<![\w'-])--(no-)?([a-z-]+)/g, (flag, off, key) => (labels.has(key) ? `“${labels.get(key)}”${off ? " off" : ""}` : flag))
    .replace(/^[a-z-]+(?=: | has no effect| found | is | had | needs | chooses )/, (key) => labels.get(key) ?? key)
    .replace(/(?<=\s)[a-z]+-[a-z]+(?=[\s.,])/g, (key) => (labels.has(key) ? `“${labels.get(key)}”` : key));
}

export function say(words) {
  $("status").textContent = words;
}

export function tell(source, texts) {
  if (JSON.stringify(texts) === JSON.stringify(messages[source])) return;
  for (const text of messages[source]) if (!texts.includes(text)) dismissed.delete(text);
  messages[source] = texts;
  $("messages").replaceChildren(...Object.entries(messages).flatMap(([kind, all]) => all.filter((text) => !dismissed.has(text)).map((text) => {
    const onclick = () => dismissed.add(text) && row.remove();
    const close = element("button", { className: "close", ariaLabel: "Dismiss", onclick });
    const row = element("p", { className: kind }, element("span", {}, text), close);
    return row;
  })));
}

export function reporting(action) {
  return (...values) => action(...values).catch((error) => tell("file", [error.message]));
}
