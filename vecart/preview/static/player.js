// A machine's job, played or scrubbed in the order of its moves.

import { $, percent } from "./dom.js";
import { tell } from "./notices.js";
import { ask } from "./server.js";

// Pixels on the canvas's long side, and the seconds in which any job is played.
const SIDE = 1800, DURATION = 15;
// A move has x, y, its time, and its layer, which is below 0 after a travel.
const FLOATS = 4;

export class Player {
  constructor(actions) {
    $("scrub").oninput = () => {
      this.pause();
      this.paint();
    };
    $("play").onclick = () => (this.frame ? this.pause() : this.play());
    this.stop = () => actions.look({ tool: null });
  }

  async show({ tool, drawing, part }) {
    const address = tool === "play" ? `/drawings/${drawing.id}/moves?${new URLSearchParams(part ? { part } : {})}` : null;
    if (address === this.address) return;
    Object.assign(this, { address, moves: null });
    this.pause();
    $("playback").hidden = true;
    if (!address) return;
    try {
      const moves = new Float32Array(await (await ask(address)).arrayBuffer());
      if (address === this.address) this.begin(drawing.parts[part] ?? drawing, moves);
    } catch (error) {
      tell("file", [error.message]);
      this.stop();
    }
  }

  begin(page, moves) {
    const scale = SIDE / Math.max(page.width, page.height);
    Object.assign(this, { page, moves, scale, painted: Infinity });
    Object.assign($("plot"), { width: page.width * scale, height: page.height * scale });
    $("playback").hidden = false;
    $("scrub").value = 0;
    this.play();
    $("play").focus();
  }

  play() {
    const began = performance.now(), start = Number($("scrub").value) % 1;
    const step = (now) => {
      $("scrub").value = start + Math.max(now - began, 0) / 1000 / DURATION;
      this.paint();
      if ($("scrub").value < 1) this.frame = requestAnimationFrame(step);
      else this.pause();
    };
    $("play").textContent = "Pause";
    step(began);
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    $("play").textContent = "Play";
  }

  // Forward, it adds to what is there.
  paint() {
    const { moves, page, scale } = this, pen = $("plot").getContext("2d"), share = Number($("scrub").value);
    $("scrub").style.setProperty("--filled", percent(share));
    if (!moves?.length) return;
    const total = moves.at(-2), time = share * total;
    if (!(moves[this.painted + 2] <= time)) {
      pen.reset();
      pen.fillStyle = page.paper ?? "#fff";
      pen.fillRect(0, 0, SIDE, SIDE);
      pen.scale(scale, scale);
      pen.lineCap = pen.lineJoin = "round";
      this.painted = 0;
    }
    let at = this.painted, layer = -1;
    pen.beginPath();
    for (; moves[at + FLOATS + 2] <= time; at += FLOATS) {
      const next = moves[at + FLOATS + 3];
      if (next < 0) continue;
      if (next !== layer) {
        pen.stroke();
        pen.beginPath();
        [pen.strokeStyle, pen.lineWidth] = [page.tools[next][0], Math.max(page.tools[next][1], 2 / scale)];
      }
      if (next !== layer || moves[at + 3] < 0) pen.moveTo(moves[at], moves[at + 1]);
      pen.lineTo(moves[at + FLOATS], moves[at + FLOATS + 1]);
      layer = next;
    }
    pen.stroke();
    this.painted = at;
    Object.assign($("head").style, { left: percent(moves[at] / page.width), top: percent(moves[at + 1] / page.height) });
    $("scrub").ariaValueText = $("clock").textContent = `${clockOf(time)} of ${clockOf(total)}`;
  }
}

function clockOf(seconds) {
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}
