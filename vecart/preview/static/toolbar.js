// The stage's tools. Each shows only where it applies.

import { $, element } from "./dom.js";

const TOOLS = { "crop-tool": "crop", "focus-tool": "focus", "brush-tool": "brush", "ground-tool": "ground", "play-tool": "play" };
const OVERLAYS = { "show-nodes": "nodes", "show-differences": "differences" };
// These take the place of the toolbar while they are in use.
const BARS = { crop: "crop-tools", brush: "brush-tools", play: "play-tools" };

export class Toolbar {
  constructor(actions) {
    for (const [id, tool] of Object.entries(TOOLS)) {
      $(id).addEventListener("click", () => actions.look({ tool: actions.view().tool === tool ? null : tool }));
    }
    for (const [id, overlay] of Object.entries(OVERLAYS)) {
      $(id).onclick = () => actions.look({ overlay: actions.view().overlay === overlay ? null : overlay });
    }
    for (const id of ["crop-done", "brush-done", "play-done"]) $(id).onclick = () => actions.look({ tool: null });
    $("cut-out").onclick = () => {
      const [name, value, isOn] = cutOutOf(actions.view());
      actions.change(name, isOn ? null : value);
    };
    $("face").onclick = () => actions.change("crop", isOnFace(actions.view()) ? null : "face");
    $("part").onchange = () => actions.look({ part: $("part").value || null });
  }

  show(view) {
    const { tool, applies, overlay, lastDrawing, part, isSample, place } = view;
    const hadFocus = document.activeElement.closest(".bar:not([hidden]), #cropper");
    for (const [id, name] of Object.entries(TOOLS)) press(id, tool === name, applies[name]);
    for (const [id, name] of Object.entries(OVERLAYS)) press(id, overlay === name, lastDrawing?.nodes && !part);
    const isCutOut = cutOutOf(view)[2], mayHaveFace = lastDrawing?.faces !== 0 && !isArt(view);
    press("cut-out", isCutOut, isCutOut || !isSample);
    press("face", isOnFace(view), isOnFace(view) || (!isSample && mayHaveFace));
    $("focus-tool").lastChild.textContent = place?.label ?? "";
    $("show-nodes").lastChild.textContent = overlay === "nodes" ? `${lastDrawing.nodes.toLocaleString("en")} nodes` : "Nodes";
    for (const [name, id] of Object.entries(BARS)) $(id).hidden = tool !== name;
    $("tools").hidden = tool in BARS;
    if (hadFocus && this.tool in BARS && !tool) $(`${this.tool}-tool`).focus();
    this.tool = tool;
    $("frame").dataset.tool = tool ?? "";

    const names = Object.keys(lastDrawing?.parts ?? {}), choices = ["", ...names];
    if ([...$("part").options].map(({ value }) => value).join() !== choices.join()) {
      $("part").replaceChildren(...choices.map((value) => element("option", { value }, value || "Assembled")));
    }
    Object.assign($("part"), { hidden: !names.length, value: part ?? "" });
  }
}

function press(id, isPressed, isShown) {
  Object.assign($(id), { ariaPressed: isPressed, hidden: !isShown });
}

const isOnFace = ({ options }) => /^face/.test(options.crop);
const isArt = ({ lastDrawing }) => ["art", "ink", "pixels"].includes(lastDrawing?.kind);

// The option that removes the background, its value, and whether it is set. Flat art has a
// background color, and a photograph a subject.
function cutOutOf(view) {
  const { mask, background = "keep" } = view.options;
  if (mask === "subject") return ["mask", "subject", true];
  return isArt(view) ? ["background", "clear-outside", background !== "keep"] : ["mask", "subject", false];
}
