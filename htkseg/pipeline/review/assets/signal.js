// Keeps a picture of the sound in view, and draws it with its pitch track and scales.
/* global paintSignal, SIGNAL_MARGIN, writeCentred */
/* exported SignalView */

const WAVEFORM_SHARE = 0.3;
const PITCH_COLOUR = "#0a7cff";

class SignalView {
  constructor(editor, drawing) {
    Object.assign(this, { editor, drawing, painted: null, isPainting: false });
  }

  /** The track of the sound in view. */
  get pitch() {
    return this.painted?.sound === this.editor.sound ? this.painted.pitch : [];
  }

  /** Until a new picture is ready, the last is stretched to fit. Returns whether it is current. */
  draw(area) {
    const { drawing, painted } = this;
    const { sound, view, settings } = this.editor;
    if (painted?.sound === sound) {
      const [left, right] = [painted.start, painted.start + painted.span].map((t) => drawing.x(t));
      drawing.context.drawImage(painted.picture, left, area.top, right - left, area.height);
      this.drawPitch(area);
    }
    const key = JSON.stringify([view, area, settings.maxFrequency, settings.pitchRange]);
    const isCurrent = painted?.sound === sound && painted.key === key;
    if (!isCurrent && !this.isPainting && !sound.broken) this.repaint(key, area);
    if (this.editor.recording.partial) this.drawGaps(area);
    return isCurrent;
  }

  async repaint(key, area) {
    const { sound, view } = this.editor;
    const { start, span } = view;
    const { maxFrequency, pitchRange } = this.editor.settings;
    const size = [area.width, area.height].map((each) => Math.round(each * devicePixelRatio));
    this.isPainting = true;
    try {
      const samples = await sound.read(start - SIGNAL_MARGIN, start + span + SIGNAL_MARGIN);
      const picture = paintSignal(samples, sound.rate, ...size, WAVEFORM_SHARE, maxFrequency);
      const pitch = pitchRange ? await sound.pitch(start, start + span, pitchRange) : [];
      this.painted = { sound, start, span, key, picture, pitch };
    } catch (error) {
      sound.broken = true;
      this.editor.say(`This browser cannot decode the audio: ${error.message}`);
    }
    this.isPainting = false;
    this.editor.onChange();
  }

  /** The height of a value on a scale from `low` to `high` over the spectrogram. */
  y(area, value, [low, high]) {
    return area.top + area.height * (1 - ((1 - WAVEFORM_SHARE) * (value - low)) / (high - low));
  }

  drawPitch(area) {
    const { context } = this.drawing;
    const range = this.editor.settings.pitchRange;
    if (!range) return;
    context.beginPath();
    this.pitch.forEach(({ time, hertz }, frame, track) => {
      if (!hertz) return;
      const point = [this.drawing.x(time), this.y(area, Math.max(hertz, range[0]), range)];
      const previous = track[frame - 1];
      // A leap is more likely a mistake or creak than a glide, and audio may be missing between.
      const glides = previous && Math.abs(Math.log2(previous.hertz / hertz)) < 0.4;
      if (!glides || time - previous.time > 0.03) context.moveTo(...point);
      context.lineTo(...point);
    });
    for (const [strokeStyle, lineWidth] of [["#fff", 4.5], [PITCH_COLOUR, 2.5]]) {
      Object.assign(context, { strokeStyle, lineWidth, lineCap: "round", lineJoin: "round" });
      context.stroke();
    }
  }

  drawGaps({ left: leftmost, top, width, height }) {
    const { drawing } = this;
    let reached = 0;
    for (const clip of [...this.editor.sound.clips, { start: 1e9 }]) {
      const left = Math.max(drawing.x(reached), leftmost);
      const right = Math.min(drawing.x(clip.start), leftmost + width);
      if (right > left) {
        drawing.fill("#e6e9ee", left, top, right - left, height);
        const text = "Audio left out of this page";
        writeCentred(drawing.context, text, left, right, top + height / 2, 13);
      }
      reached = clip.end;
    }
  }

  /** In the margin: frequency next to the spectrogram, and pitch further out. */
  drawScales(area) {
    const { drawing } = this;
    const { maxFrequency, pitchRange } = this.editor.settings;
    const step = maxFrequency > 5000 ? 2000 : 1000;
    for (let hertz = step; hertz <= maxFrequency; hertz += step) {
      const y = this.y(area, hertz, [0, maxFrequency]);
      writeCentred(drawing.context, `${hertz / 1000} kHz`, area.left - 46, area.left - 4, y);
      drawing.fill("#8a939f", area.left - 5, y, 5, 1);
    }
    for (let hertz = 100; pitchRange && hertz <= pitchRange[1]; hertz += 100) {
      const y = Math.min(this.y(area, hertz, pitchRange), area.top + area.height - 6);
      if (hertz >= pitchRange[0]) writeCentred(drawing.context, `${hertz} Hz`, 0, 48, y, 11, PITCH_COLOUR);
    }
  }
}
