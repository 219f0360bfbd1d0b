// Draws the editor's state, and knows where on the canvas each time and tier is.
/* global paintSignal, SIGNAL_MARGIN */
/* exported Drawing */

const GUTTER = 84;
const RULER = 22;
const TIER_HEIGHT = 38;
const LEAST_SIGNAL_HEIGHT = 220;
const WIDEST_RULED_VIEW = 8; // seconds
const WAVEFORM_SHARE = 0.3;

class Drawing {
  constructor(editor, canvas, overview) {
    Object.assign(this, { editor, canvas, overview });
    const style = getComputedStyle(canvas);
    const names = ["doubtful", "moved", "selected", "line"];
    this.colours = Object.fromEntries(names.map((n) => [n, style.getPropertyValue(`--${n}`)]));
  }

  x(time) {
    const { start, span } = this.editor.view;
    return GUTTER + ((time - start) / span) * (this.width - GUTTER);
  }

  timeAt(x) {
    const { start, span } = this.editor.view;
    return start + ((x - GUTTER) / (this.width - GUTTER)) * span;
  }

  /** The number of the tier at this height; negative over the sound. */
  tierAt(y) {
    return Math.floor((y - this.tiersTop) / TIER_HEIGHT);
  }

  /** In a wide view, a line for every boundary would hide the sound. */
  crossesSound(boundary) {
    const { editor } = this;
    const isMarked = boundary.time !== boundary.original || editor.isDoubtful(boundary);
    return isMarked || boundary === editor.boundary || editor.view.span <= WIDEST_RULED_VIEW;
  }

  draw() {
    const tiers = this.editor.recording.grid.tiers;
    const stage = this.canvas.parentElement;
    this.width = Math.max(stage.clientWidth, 2 * GUTTER);
    const tiersHeight = tiers.length * TIER_HEIGHT;
    this.height = Math.max(stage.clientHeight - 1, RULER + LEAST_SIGNAL_HEIGHT + tiersHeight);
    this.tiersTop = this.height - tiersHeight;
    this.canvas.style.height = `${this.height}px`;
    this.context = this.cleared(this.canvas, this.width, this.height);
    this.drawSignal();
    this.drawRuler();
    tiers.forEach((tier, number) => this.drawTier(tier, number));
    this.drawBoundaries();
    const playhead = this.editor.player.time;
    if (playhead !== null) this.fill("#b0179a", this.x(playhead), RULER, 2, this.height);
    this.drawGutter(tiers);
    this.drawOverview();
  }

  cleared(canvas, width, height) {
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    context.textBaseline = "middle";
    return context;
  }

  fill(colour, x, y, width, height) {
    this.context.fillStyle = colour;
    this.context.fillRect(x, y, width, height);
  }

  /** Centres a text between two points, squeezed or cut short if need be. */
  write(text, left, right, y, size = 11, colour = "#59626e") {
    const context = this.context;
    const room = right - left - 2;
    if (room < 5) return;
    Object.assign(context, { font: `${size}px system-ui, sans-serif`, textAlign: "center" });
    const share = (1.5 * room) / context.measureText(text).width;
    const letters = [...text];
    const kept = letters.slice(0, Math.max(letters.length * share - 1, 0)).join("");
    context.fillStyle = colour;
    context.fillText(share < 1 ? `${kept}…` : text, (left + right) / 2, y, room);
  }

  drawSignal() {
    const { sound, view } = this.editor;
    const height = this.tiersTop - RULER;
    const signal = this.signal;
    if (signal?.sound === sound) {
      const left = this.x(signal.start);
      const width = this.x(signal.start + signal.span) - left;
      this.context.drawImage(signal.picture, left, RULER, width, height);
    }
    const key = [view.start, view.span, this.width, height].join();
    const isCurrent = signal?.sound === sound && signal.key === key;
    this.canvas.setAttribute("aria-busy", !isCurrent);
    if (!isCurrent && !this.painting && !sound.broken) this.repaintSignal(key, height);
    let reached = 0;
    for (const clip of this.editor.recording.partial ? [...sound.clips, { start: 1e9 }] : []) {
      const left = Math.max(this.x(reached), GUTTER);
      const right = Math.min(this.x(clip.start), this.width);
      if (right > left) {
        this.fill("#e6e9ee", left, RULER, right - left, height);
        this.write("Audio left out of this page", left, right, RULER + height / 2, 13);
      }
      reached = clip.end;
    }
  }

  async repaintSignal(key, height) {
    const { sound } = this.editor;
    const { start, span } = this.editor.view;
    const size = [this.width - GUTTER, height].map((each) => Math.round(each * devicePixelRatio));
    this.painting = true;
    try {
      const samples = await sound.read(start - SIGNAL_MARGIN, start + span + SIGNAL_MARGIN);
      const picture = paintSignal(samples, sound.rate, ...size, WAVEFORM_SHARE);
      this.signal = { sound, start, span, key, picture };
    } catch (error) {
      sound.broken = true;
      this.editor.say(`This browser cannot decode the audio: ${error.message}`);
    }
    this.painting = false;
    this.editor.onChange();
  }

  drawRuler() {
    const { start, span } = this.editor.view;
    const power = 10 ** Math.floor(Math.log10(span / 10));
    const step = [1, 2, 5, 10].map((each) => each * power).find((each) => span / each <= 12);
    const decimals = Math.max(-Math.floor(Math.log10(step) + 1e-9), 0);
    for (let tick = Math.ceil(start / step); tick * step < start + span; tick++) {
      const x = this.x(tick * step);
      this.fill(this.colours.line, x, RULER - 5, 1, 5);
      if (x > GUTTER + 15 && x < this.width - 15) {
        this.write((tick * step).toFixed(decimals), x - 40, x + 40, 9);
      }
    }
    this.fill(this.colours.line, 0, RULER, this.width, 1);
  }

  drawTier(tier, number) {
    const { view, interval } = this.editor;
    const top = this.tiersTop + number * TIER_HEIGHT;
    const middle = top + TIER_HEIGHT / 2;
    if (tier.voice === null) this.fill("#f4f5f7", 0, top, this.width, TIER_HEIGHT);
    this.fill(this.colours.line, 0, top, this.width, 1);
    for (const item of tier.items) {
      const [start, end, label] = item;
      if (end < view.start || start > view.start + view.span) continue;
      const left = Math.max(this.x(start), GUTTER);
      const right = Math.min(this.x(end), this.width);
      if (item === interval) {
        this.fill("#1558d622", left, RULER, right - left, this.tiersTop - RULER);
        this.fill("#1558d633", left, top, right - left, TIER_HEIGHT);
      }
      if (tier.voice === null) {
        this.fill("#8a939f", this.x(start), top, 1, tier.points ? 9 : TIER_HEIGHT);
      }
      const reach = tier.points ? 50 : 0;
      this.write(label, left - reach, right + reach, middle, 16, "#1c2128");
    }
  }

  drawBoundaries() {
    const { editor, colours } = this;
    for (const boundary of editor.recording.grid.boundaries) {
      const x = this.x(boundary.time);
      if (x < GUTTER || x > this.width) continue;
      const moved = boundary.time !== boundary.original;
      const mark = moved ? colours.moved : editor.isDoubtful(boundary) ? colours.doubtful : null;
      const selected = boundary === editor.boundary;
      const colour = selected ? colours.selected : mark;
      const width = selected ? 3 : mark ? 2 : 1;
      if (this.crossesSound(boundary)) {
        this.fill(colour ?? "#2b8fe0aa", x - width / 2, RULER, width, this.tiersTop - RULER);
      }
      for (const [tier] of boundary.edges) {
        const top = this.tiersTop + tier * TIER_HEIGHT;
        this.fill(colour ?? "#39424e", x - width / 2, top, width, TIER_HEIGHT);
      }
      if (mark) this.write(moved ? "●" : "▼", x - 10, x + 10, RULER + 5, 15, mark);
    }
  }

  drawGutter(tiers) {
    this.fill("#f4f5f7", 0, 0, GUTTER, this.height);
    this.write("seconds", 0, GUTTER, 9);
    const height = (this.tiersTop - RULER) * (1 - WAVEFORM_SHARE);
    const highest = this.editor.sound.rate / 2000;
    for (let kHz = 2; kHz <= highest; kHz += 2) {
      const y = this.tiersTop - (height * kHz) / highest;
      this.write(`${kHz} kHz`, GUTTER - 50, GUTTER - 6, y);
      this.fill("#8a939f", GUTTER - 5, y, 5, 1);
    }
    tiers.forEach((tier, number) => {
      this.write(tier.name, 2, GUTTER - 2, this.tiersTop + (number + 0.5) * TIER_HEIGHT, 12);
    });
  }

  drawOverview() {
    const { editor, overview } = this;
    const { start, end, boundaries } = editor.recording.grid;
    const [width, height] = [overview.clientWidth, overview.clientHeight];
    const x = (time) => ((time - start) / (end - start)) * width;
    this.context = this.cleared(overview, width, height);
    this.fill("#f4f5f7", 0, 0, width, height);
    for (const clip of editor.sound.clips) {
      this.fill("#d8dce3", x(clip.start), 0, x(clip.end) - x(clip.start), height);
    }
    for (const boundary of boundaries) {
      const moved = boundary.time !== boundary.original;
      if (moved || editor.isDoubtful(boundary)) {
        this.fill(this.colours[moved ? "moved" : "doubtful"], x(boundary.time), 4, 2, height - 8);
      }
    }
    const left = x(editor.view.start);
    Object.assign(this.context, { strokeStyle: this.colours.selected, lineWidth: 2 });
    const right = x(editor.view.start + editor.view.span);
    this.context.strokeRect(left + 1, 1, Math.max(right - left - 2, 2), height - 2);
  }
}
