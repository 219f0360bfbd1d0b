// Draws the editor's state, and knows where on the canvas each time and tier is.
/* global CALLOUT_HEIGHT, SignalView, fitsBetween, isPause, writeCallouts, writeCentred */
/* exported Drawing */

const GUTTER = 96;
const RULER = 22;
const [LEAST_TIER_HEIGHT, TIER_HEIGHT] = [24, 38];
const LEAST_SIGNAL_HEIGHT = 200;
const LEAST_BOX_WIDTH = 90;
const WIDEST_RULED_VIEW = 8; // seconds
const INK = "#1c2128";

const isMoved = (boundary) => boundary.time !== boundary.original.time;

class Drawing {
  constructor(editor, canvas, overview) {
    Object.assign(this, { editor, canvas, overview, signal: new SignalView(editor, this) });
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

  /** The tier at this height, if any. */
  tierAt(y) {
    return this.editor.grid.tiers[this.tops.findLastIndex((top) => top <= y)];
  }

  isOverSound(y) {
    return y >= RULER && y < this.tops[0];
  }

  /** The left and right of the part of a stretch that is in view. */
  edges({ start, end }) {
    return [Math.max(this.x(start), GUTTER), Math.min(this.x(end), this.width)];
  }

  /** Where the label of an interval is typed. */
  labelArea(tier, interval) {
    const [left, right] = this.edges(interval);
    const width = Math.max(right - left, LEAST_BOX_WIDTH);
    const centred = Math.min(Math.max((left + right - width) / 2, GUTTER), this.width - width);
    return { left: centred, top: this.tops[tier.number], width, height: this.tierHeight };
  }

  /** A line for every boundary would hide the sound in a wide view, or with several speakers. */
  crossesSound(boundary) {
    const { editor } = this;
    if (boundary.voice !== editor.voice) return false;
    const isMarked = isMoved(boundary) || editor.isDoubtful(boundary);
    return isMarked || boundary === editor.boundary || editor.view.span <= WIDEST_RULED_VIEW;
  }

  /** Many tiers get lower before the stage has to scroll. */
  layOut() {
    const { tiers } = this.editor.grid;
    const stage = this.canvas.parentElement;
    const extra = (tier) => (tier.kind === "phones" ? CALLOUT_HEIGHT : 0);
    const fixed = tiers.reduce((sum, tier) => sum + extra(tier), RULER + LEAST_SIGNAL_HEIGHT);
    const share = Math.floor((stage.clientHeight - 1 - fixed) / tiers.length);
    this.tierHeight = Math.min(Math.max(share, LEAST_TIER_HEIGHT), TIER_HEIGHT);
    this.width = Math.max(stage.clientWidth, 2 * GUTTER);
    this.height = Math.max(stage.clientHeight - 1, fixed + tiers.length * this.tierHeight);
    let top = this.height;
    this.tops = [...tiers].reverse().map((tier) => (top -= this.tierHeight + extra(tier))).reverse();
    this.area = { left: GUTTER, top: RULER, width: this.width - GUTTER, height: top - RULER };
    this.canvas.style.height = `${this.height}px`;
  }

  draw() {
    const { grid, player } = this.editor;
    this.layOut();
    this.context = this.cleared(this.canvas, this.width, this.height);
    this.canvas.setAttribute("aria-busy", !this.signal.draw(this.area));
    this.drawRuler();
    for (const tier of grid.tiers) this.drawTier(tier);
    this.drawStretch();
    this.drawBoundaries();
    if (player.time !== null) this.fill("#b0179a", this.x(player.time), RULER, 2, this.height);
    this.drawGutter();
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

  drawRuler() {
    const { start, span } = this.editor.view;
    const power = 10 ** Math.floor(Math.log10(span / 10));
    const step = [1, 2, 5, 10].map((each) => each * power).find((each) => span / each <= 12);
    const decimals = Math.max(-Math.floor(Math.log10(step) + 1e-9), 0);
    for (let tick = Math.ceil(start / step); tick * step < start + span; tick++) {
      const x = this.x(tick * step);
      this.fill(this.colours.line, x, RULER - 5, 1, 5);
      if (x > GUTTER + 15 && x < this.width - 15) {
        writeCentred(this.context, (tick * step).toFixed(decimals), x - 40, x + 40, 9);
      }
    }
    this.fill(this.colours.line, 0, RULER, this.width, 1);
  }

  drawTier(tier) {
    const { context, tierHeight: height } = this;
    const { view } = this.editor;
    const top = this.tops[tier.number];
    const callouts = [];
    if (tier.voice === null) this.fill("#f4f5f7", 0, top, this.width, height);
    this.fill(this.colours.line, 0, top, this.width, 1);
    for (const item of tier.items) {
      if (item.end < view.start || item.start > view.start + view.span) continue;
      const { label, boundary } = item;
      const [left, right] = this.edges(item);
      if (!boundary) this.fill("#8a939f", this.x(item.start), top, 1, tier.points ? 9 : height);
      if (isPause(item)) continue;
      const isEdited = boundary && label !== boundary.original.labels[tier.number];
      const colour = isEdited ? this.colours.moved : INK;
      const reach = tier.points ? 50 : 0;
      if (tier.kind === "phones" && !fitsBetween(context, label, left, right)) {
        callouts.push({ label, x: (left + right) / 2, colour });
      } else writeCentred(context, label, left - reach, right + reach, top + height / 2, 16, colour);
    }
    if (tier.kind !== "phones") return;
    this.fill("#e6e9ee", 0, top + height, this.width, 1);
    writeCallouts(context, callouts, GUTTER, this.width, top + height);
  }

  drawStretch() {
    const { stretch, tier } = this.editor;
    if (!stretch) return;
    const [left, right] = [this.x(stretch.start), this.x(stretch.end)];
    for (const [top, height] of [[RULER, this.area.height], [this.tops[tier.number], this.tierHeight]]) {
      this.fill("#1558d62a", left, top, right - left, height);
      if (this.editor.interval) continue;
      for (let y = top; y < top + height - 2; y += 8) {
        for (const x of [left, right]) this.fill("#d11a2a", x - 0.75, y, 1.5, 5);
      }
    }
  }

  drawBoundaries() {
    const { editor, colours } = this;
    for (const boundary of editor.grid.boundaries) {
      const x = this.x(boundary.time);
      if (x < GUTTER || x > this.width) continue;
      const moved = isMoved(boundary);
      const mark = moved ? colours.moved : editor.isDoubtful(boundary) ? colours.doubtful : null;
      const selected = boundary === editor.boundary;
      const colour = selected ? colours.selected : mark;
      const width = selected ? 3 : mark ? 2 : 1;
      if (this.crossesSound(boundary)) {
        this.fill(colour ?? "#2b8fe077", x - width / 2, RULER, width, this.area.height);
      }
      for (const tier of Object.keys(boundary.labels)) {
        this.fill(colour ?? "#39424e", x - width / 2, this.tops[tier], width, this.tierHeight);
      }
      if (mark) writeCentred(this.context, moved ? "●" : "▼", x - 10, x + 10, RULER + 5, 15, mark);
    }
  }

  drawGutter() {
    const { context, editor, tierHeight } = this;
    this.fill("#f4f5f7", 0, 0, GUTTER, this.height);
    writeCentred(context, "seconds", 0, GUTTER, 9);
    this.signal.drawScales(this.area);
    for (const tier of editor.grid.tiers) {
      const top = this.tops[tier.number];
      if (tier === editor.tier) this.fill("#d5e2fb", 0, top, GUTTER, tierHeight);
      const lines = tier.name.split(/ - (?=\w+$)/); // a speaker's name gets a line of its own
      lines.forEach((line, position) => {
        const y = top + tierHeight / 2 + 12 * (position - (lines.length - 1) / 2);
        writeCentred(context, line, 2, GUTTER - 2, y, 13 - lines.length, INK);
      });
    }
  }

  drawOverview() {
    const { editor, overview } = this;
    const { start, end, boundaries } = editor.grid;
    const [width, height] = [overview.clientWidth, overview.clientHeight];
    const x = (time) => ((time - start) / (end - start)) * width;
    this.context = this.cleared(overview, width, height);
    this.fill("#f4f5f7", 0, 0, width, height);
    for (const clip of editor.sound.clips) {
      this.fill("#d8dce3", x(clip.start), 0, x(clip.end) - x(clip.start), height);
    }
    for (const boundary of boundaries) {
      const moved = isMoved(boundary);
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
