// Pictures, settings, profiles and palettes, from the file chooser, a drop or the clipboard.

import { $, loadImage } from "./dom.js";
import { reporting, tell } from "./notices.js";
import { post } from "./server.js";

const isSettings = (file) => /\.(toml|txt|gpl|csv)$/i.test(file.name);

export function acceptFiles({ most_bytes: mostBytes }, actions) {
  async function open(files) {
    const picture = files.find((file) => !isSettings(file)), others = files.filter(isSettings);
    if (!picture && !others.length) return;
    const opening = { name: picture?.name }, before = actions.view().state;
    const isLatest = () => actions.view().opening === opening;
    actions.look({ opening });
    if (picture) glimpse(picture, (image) => isLatest() && actions.look({ opening: Object.assign(opening, { image }) }));
    try {
      const [opened, ...settings] = await Promise.all([send("/pictures", picture), ...others.map((file) => send("/settings", file))]);
      if (!isLatest()) return;
      // A whole settings file goes first, and what was chosen while the files were read goes last.
      settings.sort((a, b) => Boolean(a.attached) - Boolean(b.attached));
      actions.edit((now) => {
        const { work } = actions, state = opened ? work.withPicture(now, opened) : now;
        return work.withEditsOf(settings.reduce((next, each) => work.withSettings(next, each), state), before, now);
      });
      const unread = files.filter((file) => file !== picture && !isSettings(file)).map((file) => file.name);
      const notes = unread.length ? [`One picture opens at a time. Left out: ${unread.join(", ")}.`] : [];
      tell("file", [...settings.flatMap((each) => each.notes ?? []), ...notes]);
    } catch (error) {
      if (isLatest()) throw error;
    } finally {
      if (isLatest()) actions.look({ opening: null });
    }
  }

  async function send(route, file) {
    if (!file) return null;
    if (file.size > mostBytes) throw new Error(`${file.name} is over ${mostBytes / 1e6} MB. Name it on the command line.`);
    return post(`${route}?${new URLSearchParams({ name: file.name, style: actions.view().state.style })}`, file);
  }

  const take = reporting((files) => open([...files]));
  $("open").onclick = () => $("file").click();
  $("file").onchange = () => take($("file").files).finally(() => $("file").value = "");
  document.onpaste = (event) => take(event.clipboardData.files);
  document.ondragover = document.ondragleave = document.ondrop = (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop") take(event.dataTransfer.files);
  };
}

// The browser can show most pictures before the server has read them.
function glimpse(file, show) {
  const address = URL.createObjectURL(file);
  loadImage(address).then(show, () => null).finally(() => URL.revokeObjectURL(address));
}
