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

  read(key) {
    let kept = null;
    this.attempt(() => (kept = JSON.parse(localStorage.getItem(`htkseg-review:${key}`))));
    return { moves: kept?.moves ?? {}, checked: Boolean(kept?.checked) };
  }

  write(key, edits) {
    const kept = this.attempt(() =>
      localStorage.setItem(`htkseg-review:${key}`, JSON.stringify(edits)),
    );
    if (kept) this.unkept.delete(key);
    else this.unkept.add(key);
  }
}
