// Keeps each recording's edits in the browser, under a hash of its name and labels.
/* exported Store */

class Store {
  constructor(onFailure) {
    this.onFailure = onFailure;
    this.unkept = new Set();
    this.attempt(() => {
      localStorage.setItem("htkseg-review", "");
      localStorage.removeItem("htkseg-review");
    });
  }

  attempt(action) {
    try {
      action();
      return true;
    } catch {
      this.onFailure();
      return false;
    }
  }

  load(key) {
    let kept = null;
    this.attempt(() => (kept = JSON.parse(localStorage.getItem(`htkseg-review:${key}`))));
    return kept ?? {};
  }

  save(key, value) {
    return this.attempt(() => localStorage.setItem(`htkseg-review:${key}`, JSON.stringify(value)));
  }

  read(key) {
    const { edits = [], edited = false, checked = false, moves = {} } = this.load(key);
    // Pages of earlier releases kept only `moves`: the new time of each boundary.
    const moved = Object.entries(moves).map(([id, time]) => ({ [id]: { time } }));
    return { edits: [...moved, ...edits], edited: edited || moved.length > 0, checked };
  }

  write(key, edits) {
    if (this.save(key, edits)) this.unkept.delete(key);
    else this.unkept.add(key);
  }

  readDisplay() {
    return this.load("display");
  }

  writeDisplay(choices) {
    this.save("display", choices);
  }
}
