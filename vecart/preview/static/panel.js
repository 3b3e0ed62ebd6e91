// The options' panel: which control goes where, and which are hidden.

import { control } from "./controls/row.js";
import { $, capitalized, element } from "./dom.js";
import { focusOf } from "./spot.js";
import { isChosen } from "./work.js";

// The folds, in order, by the places that they hold. Any other place gets a fold of its own name.
const FOLDS = {
  more: "More options", Picture: "Crop and turn",
  Plotter: "Machine", Laser: "Machine", Machine: "Machine", Print: "Print shop",
};
const OUTPUT_ORDER = ["for_", "machine", "page", "width", "height", "minutes"];

export class Panel {
  opened = new Set();
  controls = new Map();

  constructor(setup, actions) {
    Object.assign(this, { setup, change: actions.change, traced: $("traced") });
    $("reset").onclick = () => actions.edit((state) => actions.work.withStyleReset(state));
  }

  // Controls are built once a style and then updated, so that the keyboard keeps its place.
  build(style) {
    if (style === this.style) return;
    this.style = style;
    const { options } = this.setup.styles[style];
    const make = (option) => control(option, this.setup, (value, settled) => this.change(option.name, value, settled));
    this.controls = new Map(options.map((option) => [option, make(option)]));
    const rows = (some) => some.map((option) => this.controls.get(option).row);
    const placed = Map.groupBy(options, ({ place }) => FOLDS[place] ?? place);
    const take = (place) => [placed.get(place) ?? [], placed.delete(place)][0];
    const output = take("output").sort((a, b) => OUTPUT_ORDER.indexOf(a.name) - OUTPUT_ORDER.indexOf(b.name));
    $("style-name").textContent = capitalized(style);
    $("output").replaceChildren(...rows(output));
    $("heading-options").replaceChildren(...rows(take("heading")));
    $("format-options").replaceChildren(...rows(take("Formats")));
    // What a machine needs comes before the style's own look.
    const first = take("first"), forMachine = first.filter(({ group }) => FOLDS[group] === "Machine");
    $("controls").replaceChildren(
      element("section", {}, this.traced, ...rows([...new Set([...forMachine, ...first])])),
      ...[...new Set([...Object.values(FOLDS), ...placed.keys()])].map((title) => this.fold(title, rows(take(title)))),
    );
  }

  fold(title, rows) {
    const fold = element("details", { open: this.opened.has(title) }, element("summary", {}, title), ...rows);
    fold.ontoggle = () => this.opened[fold.open ? "add" : "delete"](title);
    return fold;
  }

  show(view) {
    const { state, idle, error } = view;
    this.build(state.style);
    for (const [{ name, key }, control] of this.controls) {
      const isSet = isChosen(state, name), isBlamed = error.startsWith(`${key}:`), { row, input } = control;
      const shown = [valueOf(view, name, isSet) ?? null, isSet];
      // A render that changes nothing leaves an open list or a half-made choice alone.
      if (control.shown !== (control.shown = JSON.stringify([...shown, view.isMoving, view.status === "done"]))) control.show(...shown);
      row.hidden = idle.includes(name) && !isBlamed;
      if (isBlamed && !input.ariaInvalid) {
        row.closest("details")?.setAttribute("open", "");
        row.scrollIntoView({ block: "nearest" });
      }
      input.ariaInvalid = isBlamed || null;
    }
    $("reset").disabled = !Object.keys(state.own[state.style] ?? {}).length && !view.options.focus;
  }
}

// A chosen value is the work's own, in the server's spelling once that has answered. Until then, an
// earlier answer holds the place of a value that was left to the job.
function valueOf(view, name, isSet) {
  const { options, form, lastForm, drawing, lastDrawing, fields } = view;
  if (name === "focus" && isSet && !form?.unreadable.includes(name)) return focusOf(view);
  if (isSet) return form && !form.unreadable.includes(name) ? form.used[name] ?? options[name] : options[name];
  const usual = options[name] ?? fields.find((field) => field.name === name).default;
  const earlier = (answer, values) => (answer && !(name in answer.job.options) ? values[name] : undefined);
  if (drawing) return drawing.found[name] ?? form.used[name];
  return form?.used[name] ?? (form ? null : earlier(lastForm, lastForm?.used)) ?? earlier(lastDrawing, lastDrawing?.found) ?? usual;
}
