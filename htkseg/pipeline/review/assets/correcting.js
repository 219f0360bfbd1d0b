// The commands that edit the selection, and the box in which a label is typed.
/* global Refusal, addBoundary, moveBoundary, removeBoundary, setLabel */
/* exported Corrector */

class Corrector {
  constructor(editor, drawing, box) {
    Object.assign(this, { editor, drawing, box, typing: null });
    box.addEventListener("keydown", (event) => {
      if (event.isComposing) return; // Enter then belongs to the input method
      if (event.key === "Tab") editor.playSelection();
      else if (event.key === "Enter") this.attempt(() => this.acceptLabel());
      else if (event.key === "Escape") this.closeBox();
      else return;
      event.preventDefault();
    });
    box.addEventListener("blur", () => {
      if (!document.hasFocus()) return; // the user may be fetching a symbol from another window
      this.attempt(() => this.acceptLabel());
      this.closeBox();
    });
  }

  /** Makes one step of the history from all that `action` changes, or says why it cannot. */
  attempt(action) {
    const { recording } = this.editor;
    try {
      action();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.editor.say(error.message);
    }
    recording.commit();
    this.editor.onChange();
  }

  editableTier() {
    const { tier } = this.editor;
    if (tier.voice === null) throw new Refusal("Only words, syllables and phones can be edited.");
    return tier;
  }

  nudge(seconds) {
    this.attempt(() => {
      const { boundary, recording } = this.editor;
      if (!boundary) throw new Refusal("Select a boundary first: click it, or press N.");
      moveBoundary(recording, boundary, boundary.time + seconds);
      this.editor.reveal(boundary);
    });
  }

  /** At the cursor or at both ends of a stretch, as Praat does. */
  add() {
    this.attempt(() => {
      const { editor } = this;
      const { recording, grid, time, stretch } = editor;
      const tier = this.editableTier();
      if (time === undefined) throw new Refusal("Click in the sound first, where it should go.");
      const [first] = [time, stretch?.end ?? time].map((t) => addBoundary(recording, tier, t));
      if (!Object.keys(recording.draft).length) {
        throw new Refusal(`The tier “${tier.name}” has a boundary here already.`);
      }
      editor.selectStretch(grid.intervalAt(tier, first?.time ?? time));
      if (tier.separator === undefined) this.openBox();
    });
  }

  /** The selected boundary, or the one at the start of the selected interval, as Praat does. */
  remove() {
    this.attempt(() => {
      const { editor } = this;
      const tier = editor.boundary ? editor.boundaryTier() : this.editableTier();
      const boundary = editor.boundary ?? editor.interval?.boundary;
      if (!boundary || boundary.isStart) throw new Refusal("Select the boundary to remove first.");
      const [left, right] = editor.grid.sides(tier, boundary);
      removeBoundary(editor.recording, tier, boundary);
      editor.selectStretch(editor.grid.intervalAt(tier, left.start), tier);
      const isNewPhone = ![left.label, right.label, ""].includes(editor.interval.label);
      if (tier.kind === "phones" && isNewPhone) this.openBox();
    });
  }

  /** That of the interval in which the selection starts. */
  editLabel() {
    this.attempt(() => {
      const { editor } = this;
      const tier = this.editableTier();
      if (editor.time === undefined) throw new Refusal("Click the interval to label first.");
      if (tier.separator !== undefined) {
        throw new Refusal("A syllable is spelt with its phones. Edit those, and it will follow.");
      }
      editor.selectStretch(editor.grid.intervalAt(tier, editor.time));
      this.openBox();
    });
  }

  openBox() {
    const { editor, box } = this;
    const { tier, interval, view } = editor;
    if (interval.end <= view.start || interval.start >= view.start + view.span) {
      editor.centre(interval.start);
    }
    this.typing = { recording: editor.recording, tier, interval };
    Object.assign(box, { value: interval.label, hidden: false });
    this.placeBox();
    box.focus();
    box.select();
    editor.say("Type the label and press Enter. An empty label makes a pause. Esc leaves it as it is.");
  }

  placeBox() {
    if (!this.typing) return;
    const rectangle = this.drawing.labelArea(this.typing.tier, this.typing.interval);
    for (const [side, pixels] of Object.entries(rectangle)) this.box.style[side] = `${pixels}px`;
  }

  acceptLabel() {
    if (!this.typing) return;
    const { recording, tier, interval } = this.typing;
    setLabel(recording, tier, interval, this.box.value);
    this.editor.say("");
    this.closeBox();
  }

  closeBox() {
    if (!this.typing) return;
    this.typing = null;
    if (document.activeElement === this.box) {
      this.editor.say("");
      this.drawing.canvas.focus({ preventScroll: true });
    }
    this.box.hidden = true;
  }
}
