// Decodes a recording's clips and tracks their pitch when they are first wanted, and plays them.
/* global trackPitch */
/* exported Sound, Player */

const MOST_DECODED_CLIPS = 40;

class Sound {
  constructor(number, clips, rate) {
    this.rate = rate;
    this.clips = clips.map(([start, end], i) => ({ start, end, id: `clip-${number}-${i}`, tracks: {} }));
    this.decoded = new Map();
  }

  decode(clip) {
    const samples = this.decoded.get(clip) ?? this.decodeAnew(clip);
    this.decoded.delete(clip);
    this.decoded.set(clip, samples);
    if (this.decoded.size > MOST_DECODED_CLIPS) {
      this.decoded.delete(this.decoded.keys().next().value);
    }
    return samples;
  }

  async decodeAnew(clip) {
    const text = atob(document.getElementById(clip.id).textContent);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    const buffer = await new OfflineAudioContext(1, 1, this.rate).decodeAudioData(bytes.buffer);
    return buffer.getChannelData(0);
  }

  /** The samples between two times, with zeros where the page has none. */
  async read(start, end) {
    const first = Math.round(start * this.rate);
    const samples = new Float32Array(Math.max(Math.round(end * this.rate) - first, 1));
    for (const clip of this.clipsIn(start, end)) {
      const offset = Math.round(clip.start * this.rate) - first;
      const own = await this.decode(clip);
      samples.set(own.subarray(Math.max(-offset, 0), samples.length - offset), Math.max(offset, 0));
    }
    return samples;
  }

  /** The pitch track of the clips between two times. Whole clips, so that zooming changes nothing. */
  async pitch(start, end, range) {
    const tracks = [];
    for (const clip of this.clipsIn(start, end)) {
      clip.tracks[range] ??= trackPitch(await this.decode(clip), this.rate, clip.start, range);
      tracks.push(clip.tracks[range]);
    }
    return tracks.flat();
  }

  clipsIn(start, end) {
    return this.clips.filter((clip) => clip.start < end && clip.end > start);
  }
}

class Player {
  constructor(onTick) {
    this.onTick = onTick;
    this.playing = null;
  }

  /** Where in the recording it has got to, or null. */
  get time() {
    const playing = this.playing;
    return playing?.source ? playing.start + this.context.currentTime - playing.began : null;
  }

  async play(sound, start, end) {
    this.stop();
    this.context ??= new AudioContext();
    const playing = (this.playing = { start });
    const samples = await sound.read(start, end);
    if (this.playing !== playing) return;
    const buffer = this.context.createBuffer(1, samples.length, sound.rate);
    buffer.copyToChannel(samples, 0);
    playing.source = new AudioBufferSourceNode(this.context, { buffer });
    playing.source.connect(this.context.destination);
    playing.source.onended = () => this.playing === playing && this.stop();
    playing.began = this.context.currentTime;
    playing.source.start();
    const tick = () => {
      this.onTick();
      if (this.playing === playing) requestAnimationFrame(tick);
    };
    tick();
  }

  stop() {
    this.playing?.source?.stop();
    this.playing = null;
  }
}
