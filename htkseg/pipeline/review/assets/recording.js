// One recording's tiers, and the edits made to them.
/* exported Recording */

const SHORTEST_INTERVAL = 0.001; // seconds

class Recording {
  constructor(number, summary, store) {
    Object.assign(this, summary, store.read(summary.key), { number, store });
    this.undone = [];
    this.done = [];
  }

  get edited() {
    return Object.keys(this.moves).length > 0;
  }

  get grid() {
    if (!this.parsed) {
      this.parsed = JSON.parse(document.getElementById(`grid-${this.number}`).textContent);
      const latest = new Map();
      this.parsed.boundaries.forEach((boundary, id) => {
        const previous = latest.get(boundary.voice);
        Object.assign(boundary, { id, original: boundary.time, previous });
        if (previous) previous.next = boundary;
        latest.set(boundary.voice, boundary);
        if (id in this.moves) this.place(boundary, this.moves[id]);
      });
      // What was moved before a reload can still be taken back, though only all at once.
      const kept = this.parsed.boundaries.filter((boundary) => boundary.id in this.moves);
      if (kept.length) this.done.push(kept.map((boundary) => [boundary, boundary.original]));
    }
    return this.parsed;
  }

  /** Takes up what another tab has stored. */
  reread() {
    Object.assign(this, this.store.read(this.key), { parsed: null, done: [], undone: [] });
  }

  place(boundary, time) {
    boundary.time = time;
    for (const [tier, index] of boundary.edges) {
      const items = this.parsed.tiers[tier].items;
      items[index - 1][1] = items[index][0] = time;
    }
    if (time === boundary.original) delete this.moves[boundary.id];
    else this.moves[boundary.id] = time;
  }

  /** Moves a boundary as near to `time` as its neighbours allow. `commit` makes it an edit. */
  slide(boundary, time) {
    const earliest = (boundary.previous?.time ?? this.grid.start) + SHORTEST_INTERVAL;
    const latest = (boundary.next?.time ?? this.grid.end) - SHORTEST_INTERVAL;
    if (earliest > latest) return;
    const allowed = Number(Math.min(Math.max(time, earliest), latest).toFixed(6));
    const isBack = Math.abs(allowed - boundary.original) < 1e-6;
    this.place(boundary, isBack ? boundary.original : allowed);
  }

  commit(boundary, from) {
    if (boundary.time === from) return;
    this.done.push([[boundary, from]]);
    this.undone = [];
    this.keep();
  }

  undo() {
    return this.replay(this.done, this.undone);
  }

  redo() {
    return this.replay(this.undone, this.done);
  }

  /** Returns a boundary that moved, if any did. */
  replay(steps, opposite) {
    const step = steps.pop();
    if (!step) return null;
    opposite.push(step.map(([boundary]) => [boundary, boundary.time]));
    for (const [boundary, time] of step) this.place(boundary, time);
    this.keep();
    return step[0][0];
  }

  check(checked) {
    this.checked = checked;
    this.keep();
  }

  keep() {
    this.store.write(this.key, { moves: this.moves, checked: this.checked });
  }
}
