// All that the page shows, derived from the work, the server's answers and what is being looked at.

import { keyOf } from "./drawer.js";

const MENDABLE = ["subject", "background"];
// More colors than these are not told apart as swatches.
const MOST_SWATCHES = 24;

export function viewOf(setup, work, history, drawer, look) {
  const { state } = history, job = work.jobOf(state), { options } = job, key = keyOf(job);
  const fields = setup.styles[state.style].options;
  // An answer to an earlier state may hold a place on the page, but never stands for this one.
  const answer = drawer.answer.key === key && !look.opening ? drawer.answer : { status: "working" };
  const isAlike = (other) => other?.job.picture === job.picture && other.job.style === job.style;
  const form = answer.form ?? null, lastForm = form ?? (isAlike(drawer.form) ? drawer.form : null);
  const drawing = answer.drawing ?? null, lastDrawing = drawing ?? (isAlike(drawer.drawing) ? drawer.drawing : null);
  const displayed = drawer.displayed?.job.picture === job.picture ? drawer.displayed : null;
  const format = lastDrawing?.formats.includes(state.format) ? state.format : lastDrawing?.usual_format ?? state.format ?? "svg";
  const idle = (lastForm ?? drawer.form)?.idle_by_format[format] ?? [];
  const part = look.part in (lastDrawing?.parts ?? {}) ? look.part : null;
  const place = fields.find(({ kind, name }) => kind === "Place" && !idle.includes(name));
  const hasSwatches = fields.some(({ name }) => name === "recolor") && lastDrawing?.colors.length <= MOST_SWATCHES;
  const colors = hasSwatches ? lastDrawing.colors : [];
  const applies = {
    crop: true,
    focus: Boolean(place) && !part,
    brush: MENDABLE.includes(options.mask) && !part,
    ground: colors.length > 1 && !part,
    play: Boolean(drawing && (drawing.parts[part] ?? drawing).tools.length),
  };
  const isSample = job.picture === setup.sample.id;
  return {
    state, job, options, fields, form, lastForm, drawing, lastDrawing, displayed, format, idle, part, place, colors, applies,
    isSample,
    isOpening: isSample && keyOf(work.jobOf(work.opening(true))) === key,
    isMoving: history.isMoving,
    status: answer.status,
    error: answer.error ?? "",
    progress: answer.progress ?? null,
    opening: look.opening,
    tool: applies[look.tool] ? look.tool : null,
    isComparing: look.isComparing && !part,
    overlay: lastDrawing?.nodes && !part ? look.overlay : null,
  };
}
