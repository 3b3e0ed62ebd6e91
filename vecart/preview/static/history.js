// The states that the work has been in, for undo and redo.

const MOST_STATES = 200;

export class History {
  // While a slider moves, its states replace each other, so that one undo takes back the drag.
  isMoving = false;

  constructor({ states, index }, onchange) {
    Object.assign(this, { states, index, onchange });
  }

  get state() {
    return this.states[this.index];
  }

  push(state, settled = true) {
    const base = this.isMoving ? this.index - 1 : this.index;
    const isNew = JSON.stringify(state) !== JSON.stringify(this.states[base]);
    if (isNew || this.isMoving) {
      this.states = [...this.states.slice(0, base + 1), ...(isNew ? [state] : [])].slice(-MOST_STATES);
      this.index = this.states.length - 1;
    }
    this.isMoving = isNew && !settled;
    this.onchange();
  }

  canStep(way) {
    return this.index + way in this.states;
  }

  step(way) {
    if (!this.canStep(way)) return;
    this.index += way;
    this.isMoving = false;
    this.onchange();
  }

  restart(state) {
    Object.assign(this, { states: [state], index: 0, isMoving: false });
    this.onchange();
  }
}
