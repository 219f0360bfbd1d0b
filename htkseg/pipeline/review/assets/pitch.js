// A pitch track to look at: peaks of the normalised cross-correlation, joined by a Viterbi search.
/* exported trackPitch */

const PITCH_SHIFT = 0.01; // seconds
const PITCH_WINDOW = 0.02;
const PITCH_CANDIDATES = 5;
const VOICING_THRESHOLD = 0.5; // the correlation at which voiced and unvoiced are equally good
const SILENCE_SHARE = 0.02; // of the loudest frame's amplitude
const OCTAVE_COST = 0.03; // two periods correlate as well as one
const JUMP_COST = 0.6; // for each octave between frames
const VOICING_COST = 0.25;

/** At a quarter of the rate and without hum, so that neither formants nor noise lead. */
function pitchBand(samples) {
  const weights = [1, 3, 6, 10, 12, 12, 10, 6, 3, 1];
  const band = new Float32Array(samples.length >> 2);
  let drift = 0;
  for (let i = 1; i < band.length - 2; i++) {
    let sum = 0;
    for (let k = 0; k < weights.length; k++) sum += weights[k] * samples[4 * i - 4 + k];
    drift += 0.08 * (sum - drift);
    band[i] = sum - drift;
  }
  return band;
}

/** How alike the sound is before and after `centre`, at a distance of `lag` samples. */
function correlation(band, centre, lag, length) {
  const first = Math.round(centre - (lag + length) / 2);
  const stop = Math.min(first + length, band.length - lag);
  let [product, early, late] = [0, 1e-12, 1e-12];
  for (let i = Math.max(first, 0); i < stop; i++) {
    product += band[i] * band[i + lag];
    early += band[i] * band[i];
    late += band[i + lag] * band[i + lag];
  }
  return product / Math.sqrt(early * late);
}

function pitchCandidates(band, rate, centre, [floor, ceiling]) {
  const at = (lag) => correlation(band, centre, lag, Math.round(PITCH_WINDOW * rate));
  const shortest = Math.floor(rate / ceiling);
  const candidates = [];
  let [before, peak] = [at(shortest - 1), at(shortest)];
  for (let lag = shortest; lag <= rate / floor; lag++) {
    const after = at(lag + 1);
    if (peak > before && peak >= after && peak > VOICING_THRESHOLD / 2) {
      const offset = (after - before) / (2 * (2 * peak - before - after)); // of a parabola's top
      const hertz = rate / (lag + offset);
      const height = Math.min(peak + ((after - before) * offset) / 4, 1);
      const score = height - OCTAVE_COST * Math.log2(ceiling / hertz);
      if (hertz <= ceiling) candidates.push({ hertz, score });
    }
    [before, peak] = [peak, after];
  }
  return candidates.sort((a, b) => b.score - a.score).slice(0, PITCH_CANDIDATES);
}

function transitionCost(from, to) {
  if (from && to) return JUMP_COST * Math.abs(Math.log2(from / to));
  return from || to ? VOICING_COST : 0;
}

/** `{time, hertz}` for each frame of samples that begin at `start`. Unvoiced frames have 0 Hz. */
function trackPitch(samples, rate, start, range) {
  const [band, bandRate] = [pitchBand(samples), rate / 4];
  const shift = PITCH_SHIFT * bandRate;
  const levels = Array.from({ length: band.length / shift }, (_, frame) =>
    Math.hypot(...band.subarray(Math.max(frame - 0.5, 0) * shift, (frame + 0.5) * shift)),
  );
  const silence = SILENCE_SHARE * Math.max(...levels);
  const best = (paths, worth) => paths.reduce((a, b) => (worth(b) > worth(a) ? b : a));
  let paths = [{ hertz: 0, total: 0 }];
  levels.forEach((level, frame) => {
    const voiced = level > silence ? pitchCandidates(band, bandRate, frame * shift, range) : [];
    paths = [{ hertz: 0, score: VOICING_THRESHOLD }, ...voiced].map(({ hertz, score }) => {
      const worth = (path) => path.total - transitionCost(path.hertz, hertz);
      const previous = best(paths, worth);
      return { time: start + frame * PITCH_SHIFT, hertz, previous, total: worth(previous) + score };
    });
  });
  const track = [];
  for (let path = best(paths, (each) => each.total); path.previous; path = path.previous) {
    track.push({ time: path.time, hertz: path.hertz });
  }
  return track.reverse();
}
