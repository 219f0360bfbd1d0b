// What is open, in view and selected, and the commands that change it.
/* global Player, Sound */
/* exported Editor */

const NARROWEST_VIEW = 0.02; // seconds
const WIDEST_VIEW = 60;
const OPENING_VIEW = 5;
const DOUBT_VIEW = 1.2;

class Editor {
  constructor(recordings, rate, threshold, onChange) {
    Object.assign(this, { recordings, rate, threshold, onChange, message: "" });
    this.player = new Player(onChange);
  }

  open(recording) {
    if (!recording) return;
    this.player.stop();
    this.recording = recording;
    this.sound = new Sound(recording.number, recording.clips, this.rate);
    this.select(null);
    this.show(this.sound.clips[0].start, OPENING_VIEW);
  }

  say(message) {
    this.message = message;
    this.onChange();
  }

  select(boundary, interval = null) {
    Object.assign(this, { boundary, interval });
    this.say("");
  }

  show(start, span) {
    const grid = this.recording.grid;
    span = Math.max(Math.min(span, WIDEST_VIEW, grid.end - grid.start), NARROWEST_VIEW);
    this.view = { start: Math.max(Math.min(start, grid.end - span), grid.start), span };
    this.onChange();
  }

  inView(time) {
    return time > this.view.start && time < this.view.start + this.view.span;
  }

  zoom(factor, pivot) {
    const { start, span } = this.view;
    const selected = this.boundary?.time ?? this.interval?.[0];
    pivot ??= this.inView(selected) ? selected : start + span / 2;
    const wanted = Math.min(Math.max(span * factor, NARROWEST_VIEW), WIDEST_VIEW);
    this.show(pivot - ((pivot - start) / span) * wanted, wanted);
  }

  pan(share) {
    this.show(this.view.start + share * this.view.span, this.view.span);
  }

  centre(time, span = this.view.span) {
    this.show(time - Math.min(span, WIDEST_VIEW) / 2, span);
  }

  reveal(boundary) {
    if (!boundary) return;
    this.select(boundary);
    if (!this.inView(boundary.time)) this.centre(boundary.time);
  }

  isDoubtful(boundary) {
    return boundary.confidence !== null && boundary.confidence < this.threshold;
  }

  /** Those of a recording that can be heard in this page. */
  doubts(recording = this.recording) {
    const isHeard = (time) => recording.clips.some(([start, end]) => start <= time && time <= end);
    return recording.grid.boundaries.filter((b) => this.isDoubtful(b) && isHeard(b.original));
  }

  /** The first of these boundaries after the selection (direction 1), or the last before (-1). */
  beyond(boundaries, direction) {
    const { start, span } = this.view;
    const time = this.interval?.[0] ?? (direction > 0 ? start : start + span);
    const lead = (b) => (this.boundary ? b.id - this.boundary.id : b.time - time);
    return boundaries.filter((b) => lead(b) * direction > 0).at(direction > 0 ? 0 : -1);
  }

  stepBoundary(direction) {
    this.reveal(this.beyond(this.recording.grid.boundaries, direction));
  }

  /** Goes on into the recordings that are not yet checked. */
  stepDoubt(direction) {
    let recording = this.recording;
    let doubt = this.beyond(this.doubts(), direction);
    while (!doubt && (recording = this.recordings[recording.number + direction])) {
      if (!recording.checked) doubt = this.doubts(recording).at(direction > 0 ? 0 : -1);
    }
    if (!doubt) {
      const where = direction > 0 ? "after" : "before";
      this.say(`No more doubts ${where} this point. Raise “Doubtful below” to see more.`);
      return;
    }
    const isZoomed = this.view.span < this.recording.grid.end - this.recording.grid.start;
    const span = Math.min(isZoomed ? this.view.span : Infinity, DOUBT_VIEW);
    if (recording !== this.recording) this.open(recording);
    this.select(doubt);
    this.centre(doubt.time, span);
  }

  nudge(seconds) {
    const { boundary, recording } = this;
    if (!boundary) return this.say("Select a boundary first: click it, or press N.");
    const from = boundary.time;
    recording.slide(boundary, from + seconds);
    recording.commit(boundary, from);
    this.reveal(boundary);
  }

  /** The intervals on each side of the selected boundary, in its finest tier. */
  sides() {
    const tiers = this.recording.grid.tiers;
    const [tier, index] = this.boundary.edges.reduce((finest, edge) =>
      tiers[edge[0]].items.length >= tiers[finest[0]].items.length ? edge : finest,
    );
    return tiers[tier].items.slice(index - 1, index + 1);
  }

  play(start, end) {
    // Only a long pause is cut short by this.
    const middle = this.view.start + this.view.span / 2;
    const [from, to] = [Math.max(start, middle - WIDEST_VIEW), Math.min(end, middle + WIDEST_VIEW)];
    const stretch = from < to ? [from, to] : [start, Math.min(end, start + WIDEST_VIEW)];
    this.player.play(this.sound, ...stretch).catch((error) => {
      this.player.stop();
      this.say(`This browser cannot play the audio: ${error.message}`);
    });
  }

  playView() {
    this.play(this.view.start, this.view.start + this.view.span);
  }

  playSide(side) {
    if (this.boundary) this.play(...this.sides()[side]);
  }

  playSelection() {
    if (this.player.playing) this.player.stop();
    else if (this.interval) this.play(...this.interval);
    else if (this.boundary) this.play(this.sides()[0][0], this.sides()[1][1]);
    else this.playView();
  }

  describe() {
    const named = (item) => (item[2].trim() ? `“${item[2]}”` : "silence");
    const { boundary, interval } = this;
    if (interval) {
      const [start, end] = interval;
      const length = Math.round(1000 * (end - start));
      return `${named(interval)} from ${start.toFixed(3)} to ${end.toFixed(3)} s, ${length} ms`;
    }
    const doubts = this.doubts();
    if (!boundary) {
      const hint = "Click an interval to hear it, or drag a boundary.";
      return doubts.length ? `${doubts.length} doubtful here: press N for the next. ${hint}` : hint;
    }
    const shift = 1000 * (boundary.time - boundary.original);
    const parts = [
      doubts.includes(boundary) && `Doubt ${doubts.indexOf(boundary) + 1} of ${doubts.length}`,
      `${this.sides().map(named).join(" | ")} at ${boundary.time.toFixed(3)} s`,
      boundary.confidence !== null && `confidence ${boundary.confidence.toFixed(2)}`,
      shift && `moved ${Math.abs(shift).toFixed(1)} ms ${shift > 0 ? "later" : "earlier"}`,
    ];
    return parts.filter(Boolean).join(" · ");
  }
}
