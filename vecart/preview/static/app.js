// Joins the page's parts. There is one state, and `render` derives all of the page from it.
//
// The work is in `history`, the server's answers about it in `drawer`, and what is being looked at
// in `look`. A part keeps no copy of these: it is shown a view, and reports what the user does.

import { Brush } from "./brush.js";
import { Colors } from "./colors.js";
import { Compare } from "./compare.js";
import { Cropper } from "./cropper.js";
import { $ } from "./dom.js";
import { Drawer } from "./drawer.js";
import { Exports } from "./exports.js";
import { Gallery } from "./gallery.js";
import { History } from "./history.js";
import { Keeper } from "./keeper.js";
import { showStatus, tell } from "./notices.js";
import { acceptFiles } from "./opening.js";
import { Panel } from "./panel.js";
import { Player } from "./player.js";
import { post } from "./server.js";
import { listenForShortcuts } from "./shortcuts.js";
import { Spot } from "./spot.js";
import { Stage } from "./stage.js";
import { Toolbar } from "./toolbar.js";
import { viewOf } from "./view.js";
import { Work } from "./work.js";

const setup = await post("/tabs");
const work = new Work(setup), keeper = new Keeper(setup, work), drawer = new Drawer(setup.tab, render);
const history = new History(await keeper.restore(), () => {
  tell("file", []);
  keeper.keep(history);
  render();
});
// `opening` stands for a file that the server is still reading.
const look = { tool: null, isComparing: false, overlay: null, part: null, opening: null };

const actions = {
  // `edit` takes the work's state, and gives the next. A slider is not settled while it moves.
  edit: (edit, settled = true) => history.push(edit(history.state), settled),
  change: (name, value, settled) => actions.edit((state) => work.withChoice(state, name, value), settled),
  look(changes) {
    Object.assign(look, changes);
    render();
  },
  view: () => viewOf(setup, work, history, drawer, look),
  work,
};
const compare = new Compare(actions);
const parts = [
  new Panel(setup, actions), new Gallery(setup, actions), new Stage(() => compare.place()), compare,
  new Toolbar(actions), new Cropper(actions), new Spot(actions), new Brush(actions), new Colors(actions),
  new Player(actions), new Exports(setup, actions), { show: showStatus }, { show: showHeader },
];

// Removing a field that has the keyboard commits it, which is a change in the midst of a render.
let isRendering = false, isDue = false;

function render() {
  isDue = true;
  if (isRendering) return;
  isRendering = true;
  try {
    while (isDue) {
      isDue = false;
      drawer.want(work.jobOf(history.state), !history.isMoving);
      const view = actions.view();
      look.tool = view.tool;
      for (const part of parts) part.show(view);
    }
  } finally {
    isRendering = false;
  }
}

function showHeader({ state, isSample }) {
  const name = look.opening?.name ?? state.picture.name.split(/[\\/]/).pop();
  $("name").textContent = name;
  $("invitation").hidden = !($("name").hidden = isSample && !look.opening?.name);
  document.title = `${name} – vecart`;
  $("undo").disabled = !history.canStep(-1);
  $("redo").disabled = !history.canStep(1);
}

acceptFiles(setup, actions);
keeper.listen(actions, () => history.restart(work.opening(true)));
$("undo").onclick = () => history.step(-1);
$("redo").onclick = () => history.step(1);
listenForShortcuts(actions);
keeper.keep(history);
render();
