// What is open, in view and selected, and the commands that change it.
/* global Player, Sound */
/* exported Editor */

const NARROWEST_VIEW = 0.02; // seconds
const WIDEST_VIEW = 60;
const OPENING_VIEW = 4;
const DOUBT_VIEW = 1.2;

/**
 * The selection is a `boundary`, or a `stretch` of time, or nothing. A stretch without length is
 * the cursor. `tier` is the tier that edits go to.
 */
class Editor {
  constructor(recordings, rate, settings, onChange) {
    Object.assign(this, { recordings, rate, settings, onChange, message: "" });
    this.player = new Player(onChange);
  }

  get grid() {
    return this.recording.grid;
  }

  get tier() {
    return this.grid.tiers[this.tierNumber];
  }

  /** The interval of the current tier that is exactly the selected stretch, if there is one. */
  get interval() {
    const { stretch, tier } = this;
    const item = stretch && !tier.points && this.grid.intervalAt(tier, stretch.start);
    return item && item.start === stretch.start && item.end === stretch.end ? item : null;
  }

  /** Where the selection starts. */
  get time() {
    return this.boundary?.time ?? this.stretch?.start;
  }

  /** The speaker whose boundaries cross the sound. */
  get voice() {
    return this.tier.voice ?? 0;
  }

  open(recording) {
    if (!recording) return;
    this.player.stop();
    this.recording = recording;
    this.sound = new Sound(recording.number, recording.clips, this.rate);
    this.tierNumber = this.grid.phonesOf(0).number;
    this.select(null);
    this.show(this.sound.clips[0].start, OPENING_VIEW);
  }

  say(message) {
    this.message = message;
    this.onChange();
  }

  select(boundary, tier = this.tier) {
    if (boundary && boundary.voice !== tier.voice) tier = this.grid.phonesOf(boundary.voice);
    Object.assign(this, { boundary, stretch: null, tierNumber: tier.number });
    this.say("");
  }

  selectStretch({ start, end }, tier = this.tier) {
    this.select(null, tier);
    const inside = (time) => Math.min(Math.max(time, this.grid.start), this.grid.end);
    this.stretch = { start: inside(Math.min(start, end)), end: inside(Math.max(start, end)) };
  }

  /** Keeps the selected time, so that a boundary can be added there. */
  chooseTier(tier) {
    if (!tier) return;
    const { boundary, interval } = this;
    if (interval && !tier.points) this.selectStretch(this.grid.intervalAt(tier, this.time), tier);
    else if (boundary && boundary.voice !== tier.voice) {
      this.selectStretch({ start: boundary.time, end: boundary.time }, tier);
    }
    this.tierNumber = tier.number;
    this.say("");
  }

  show(start, span) {
    const { grid } = this;
    span = Math.max(Math.min(span, WIDEST_VIEW, grid.end - grid.start), NARROWEST_VIEW);
    this.view = { start: Math.max(Math.min(start, grid.end - span), grid.start), span };
    this.onChange();
  }

  inView(time) {
    return time >= this.view.start && time < this.view.start + this.view.span;
  }

  zoom(factor, pivot) {
    const { start, span } = this.view;
    pivot ??= this.inView(this.time) ? this.time : start + span / 2;
    const wanted = Math.min(Math.max(span * factor, NARROWEST_VIEW), WIDEST_VIEW);
    this.show(pivot - ((pivot - start) / span) * wanted, wanted);
  }

  zoomToSelection() {
    const { start, end } = this.selected();
    this.centre((start + end) / 2, 1.2 * (end - start));
  }

  pan(share) {
    this.show(this.view.start + share * this.view.span, this.view.span);
  }

  centre(time, span = this.view.span) {
    this.show(time - Math.min(span, WIDEST_VIEW) / 2, span);
  }

  /** Selects a boundary, or its place if it has been removed, and brings that into view. */
  reveal(boundary) {
    if (!boundary) return;
    const { time, voice } = boundary;
    if (time === null) return this.select(null);
    this.select(boundary);
    if (!this.grid.boundaries.includes(boundary)) {
      this.selectStretch({ start: time, end: time }, this.grid.phonesOf(voice));
    }
    if (!this.inView(time)) this.centre(time);
  }

  isDoubtful(boundary) {
    return boundary.confidence !== null && boundary.confidence < this.settings.threshold;
  }

  /** Those of a recording that can be heard in this page. */
  doubts(recording = this.recording) {
    const isHeard = (time) => recording.clips.some(([start, end]) => start <= time && time <= end);
    return recording.grid.boundaries.filter((b) => this.isDoubtful(b) && isHeard(b.original.time));
  }

  /** The first of these boundaries after the selection (direction 1), or the last before (-1). */
  beyond(boundaries, direction) {
    const { start, span } = this.view;
    const time = this.time ?? (direction > 0 ? start : start + span);
    // Two speakers may have a boundary at the same time.
    const lead = (b) => b.time - time || (this.boundary ? b.voice - this.voice : 0);
    return boundaries.filter((b) => lead(b) * direction > 0).at(direction > 0 ? 0 : -1);
  }

  stepBoundary(direction) {
    const own = this.grid.boundaries.filter((boundary) => boundary.voice === this.voice);
    this.reveal(this.beyond(own, direction));
  }

  stepInterval(direction) {
    const { grid, tier } = this;
    if (tier.points) return;
    const index = grid.indexAt(tier, this.time ?? this.view.start);
    const isOnEdge = this.boundary && tier.number in this.boundary.labels;
    const item = tier.items[index + (this.interval || (isOnEdge && direction < 0) ? direction : 0)];
    if (!item) return;
    this.selectStretch(item);
    if (!this.inView(item.start) || !this.inView(item.end)) this.centre((item.start + item.end) / 2);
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
    const isZoomed = this.view.span < this.grid.end - this.grid.start;
    const span = Math.min(isZoomed ? this.view.span : Infinity, DOUBT_VIEW);
    if (recording !== this.recording) this.open(recording);
    this.select(doubt, this.grid.phonesOf(doubt.voice));
    this.centre(doubt.time, span);
  }

  /** The current tier if it has the selected boundary, and else the lowest tier that does. */
  boundaryTier() {
    const has = (tier) => tier.number in this.boundary.labels;
    return has(this.tier) ? this.tier : this.grid.tiersOf(this.voice).findLast(has);
  }

  sides() {
    return this.grid.sides(this.boundaryTier(), this.boundary);
  }

  /** The selected stretch, both sides of the boundary, the view from the cursor on, or the view. */
  selected() {
    const { stretch, view } = this;
    if (this.boundary) return { start: this.sides()[0].start, end: this.sides()[1].end };
    if (stretch && stretch.end > stretch.start) return stretch;
    return { start: this.inView(this.time) ? this.time : view.start, end: view.start + view.span };
  }

  play({ start, end }) {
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
    this.play({ start: this.view.start, end: this.view.start + this.view.span });
  }

  playSide(side) {
    if (this.boundary) this.play(this.sides()[side]);
  }

  playSelection() {
    if (this.player.playing) this.player.stop();
    else this.play(this.selected());
  }
}
