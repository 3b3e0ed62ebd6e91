// The work: a picture, a style, and what was chosen. A change gives a new state.
//
// Each style keeps its `own` values, and the `common` ones stay when the style changes. `marks` has
// the framing under which the focus was picked, and the strokes that mend the mask.

import { FRAMING, framingOf } from "./server.js";

const STARTING = { auto: true };
const PLACING = [...FRAMING, "focus"];

export const isChosen = (state, name) => name in state.common || name in (state.own[state.style] ?? {});
export const isToken = (value) => /^kept\/[0-9a-f]{32}\//.test(value);

export class Work {
  constructor(setup) {
    this.setup = setup;
  }

  // What the server was started with, or else the sample.
  opening(isBare = false) {
    const state = { picture: this.setup.sample, style: Object.keys(this.setup.styles)[0], own: {}, common: {} };
    return isBare ? state : this.withArguments(state);
  }

  withArguments(state) {
    const { picture, settings } = this.setup;
    const next = picture && picture.id !== state.picture.id ? this.withPicture(state, picture) : state;
    return settings ? this.withSettings(next, settings) : next;
  }

  field(style, name) {
    return this.setup.styles[style].options.find((each) => each.name === name);
  }

  jobOf(state) {
    const { picture, style, common, own, marks = {} } = state;
    const chosen = Object.entries({ ...STARTING, ...common, ...own[style] }).filter(([name]) => this.field(style, name));
    return { picture: picture.id, style, options: Object.fromEntries(chosen), marks };
  }

  // Without what this run does not offer, such as a file of another run's settings. Those are
  // added to `lost`.
  adopt(state, lost) {
    const next = structuredClone(state);
    for (const [style, values] of [[null, next.common], ...Object.entries(next.own)]) {
      for (const [name, value] of Object.entries(values)) {
        const styles = Object.keys(this.setup.styles).filter((each) => each === (style ?? each));
        const field = styles.map((each) => this.field(each, name)).find(Boolean);
        const isPath = /^(\/|\\\\|[a-z]:\\)/i.test(value) && !field?.choices?.includes(value);
        if (field && !isPath) continue;
        delete values[name];
        lost.add(field?.label ?? name);
      }
    }
    return next;
  }

  // A value of null puts its option back. A focus was picked under the `framing`.
  withValues(state, values, framing = null) {
    const next = structuredClone(state), own = next.own[state.style] ??= {}, marks = next.marks ?? {};
    for (const [name, value] of Object.entries(values)) {
      const field = this.field(state.style, name), store = field.group || field.kind === "Place" ? next.common : own;
      if (value === null || value === STARTING[name]) delete store[name];
      else store[name] = value;
    }
    if ("focus" in values) marks.focus = values.focus ? framingOf(framing ?? next.common) : undefined;
    if ("mask" in values) delete marks.strokes;
    return tidied({ ...next, marks });
  }

  // A choice in the form also undoes those that it contradicts.
  withChoice(state, name, value, framing = null) {
    const undone = value === null ? [] : this.contradicted(state, name, value);
    const cleared = undone.filter((each) => this.field(state.style, each)).map((each) => [each, null]);
    const next = this.withValues(state, { ...Object.fromEntries(cleared), [name]: value }, framing);
    if (PLACING.includes(name)) delete next.isFramedBySettings;
    // A format was chosen for one machine, or for print.
    if (["for_", "machine"].includes(name)) delete next.format;
    return next;
  }

  contradicted(state, name, value) {
    const now = this.jobOf(state).options, targetOf = (machine) => this.setup.machines[machine]?.target;
    const needsModel = ({ crop, mask }) => /^(face|subject)/.test(crop) || /^(subject|background)$/.test(mask);
    const isRefused = now.model === "none" && needsModel({ [name]: value });
    const meets = ([option, values], held) => !values.length || values.map(String).includes(String(held[option]));
    const own = this.setup.styles[state.style].conflicts
      .flatMap(([one, other]) => [[one, other], [other, one]])
      .filter(([one, other]) => one[0] === name && meets(one, { [name]: value }) && meets(other, now))
      .map(([, [option]]) => option);
    return {
      width: ["height"],
      height: ["width"],
      page: ["width", "height"],
      machine: targetOf(value) || isToken(value) ? ["for_"] : [],
      for_: (targetOf(now.machine) ?? (isToken(now.machine) && value !== "print" ? null : value)) === value ? [] : ["machine"],
      crop: isRefused ? ["model"] : [],
      mask: isRefused ? ["model"] : [],
    }[name] ?? own;
  }

  withStroke(state, stroke) {
    return { ...state, marks: { ...state.marks, strokes: [...state.marks?.strokes ?? [], stroke] } };
  }

  // A crop or a focus was chosen for one picture. A settings file's is meant for any.
  withPicture(state, picture) {
    const next = { ...structuredClone(state), picture };
    delete next.marks?.strokes;
    delete next.format;
    if (state.isFramedBySettings) return tidied(next);
    for (const name of PLACING) delete next.common[name];
    for (const own of Object.values(next.own)) delete own.recolor;
    return tidied({ ...next, marks: {} });
  }

  // A palette or a machine's profile is `attached`, and changes only its own option.
  withSettings(state, { style, options, attached }) {
    if (attached) {
      const [[name, token]] = Object.entries(attached);
      const styles = [state.style, ...Object.keys(this.setup.styles)];
      return this.withChoice({ ...state, style: styles.find((each) => this.field(each, name)) }, name, token);
    }
    const fresh = { picture: state.picture, style, own: { ...state.own, [style]: {} }, common: {}, isFramedBySettings: true };
    return this.withValues(fresh, options);
  }

  // With the choices again that were made between two other states.
  withEditsOf(state, before, after) {
    if (before.style !== after.style) return this.withEditsOf({ ...state, style: after.style }, { ...before, style: after.style }, after);
    const [old, now] = [before, after].map((each) => this.jobOf(each).options);
    const names = Object.keys({ ...old, ...now }).filter((name) => old[name] !== now[name] && this.field(state.style, name));
    return names.reduce((next, name) => this.withChoice(next, name, now[name] ?? null), state);
  }

  withStyleReset(state) {
    const next = tidied({ ...state, own: { ...state.own, [state.style]: {} } });
    return this.field(state.style, "focus") ? this.withValues(next, { focus: null }) : next;
  }
}

// Equal work has equal text, so that a change which changes nothing is no step of the history.
function tidied(state) {
  const isFull = ([, value]) => value !== undefined && Object.keys(value).length;
  const own = Object.fromEntries(Object.entries(state.own).filter(isFull));
  const marks = Object.fromEntries(Object.entries(state.marks ?? {}).filter(([, value]) => value !== undefined));
  const next = { ...state, own, marks };
  if (!Object.keys(marks).length) delete next.marks;
  return next;
}
