// One recording, and the history of its edits.
/* global Grid */
/* exported Recording */

class Recording {
  constructor(number, summary, store) {
    Object.assign(this, summary, { number, store });
    this.reread();
  }

  /** Takes up what is stored, by this tab or another. */
  reread() {
    Object.assign(this, this.store.read(this.key), { parsed: null, undone: [], draft: {} });
  }

  get grid() {
    if (!this.parsed) {
      this.parsed = new Grid(JSON.parse(document.getElementById(`grid-${this.number}`).textContent));
      this.parsed.apply(this.edits);
    }
    return this.parsed;
  }

  /** Shows a change at once. `commit` makes one edit of all the changes since the last. */
  change(id, properties) {
    this.draft[id] = { ...this.draft[id], ...properties };
    this.grid.apply([...this.edits, this.draft]);
  }

  commit() {
    if (!Object.keys(this.draft).length) return;
    this.edits.push(this.draft);
    this.undone = [];
    this.settle();
  }

  undo() {
    return this.transfer(this.edits, this.undone);
  }

  redo() {
    return this.transfer(this.undone, this.edits);
  }

  /** Returns the place of the edit that was undone or redone, if there was one. */
  transfer(from, to) {
    const edit = from.pop();
    if (!edit) return null;
    to.push(edit);
    this.settle();
    return this.grid.byId.get(Object.keys(edit)[0]) ?? null;
  }

  settle() {
    this.draft = {};
    this.grid.apply(this.edits);
    this.edited = this.grid.isEdited;
    this.keep();
  }

  check(checked) {
    this.checked = checked;
    this.keep();
  }

  keep() {
    this.store.write(this.key, { edits: this.edits, edited: this.edited, checked: this.checked });
  }
}
