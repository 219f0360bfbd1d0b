// Pictures of a stretch of sound: its waveform and its wide-band spectrogram.
/* exported paintSignal, SIGNAL_MARGIN */

const FFT_SIZE = 256;
const WINDOW_SECONDS = 0.008;
const RANGE_DB = 55;
const SIGNAL_MARGIN = 0.01; // seconds of samples wanted beyond each end of the picture
const COSINES = Float32Array.from({ length: FFT_SIZE }, (_, i) =>
  Math.cos((2 * Math.PI * i) / FFT_SIZE),
);

function fft(real, imaginary) {
  for (let i = 1, j = 0; i < FFT_SIZE; i++) {
    let bit = FFT_SIZE >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i < j) [real[i], real[j]] = [real[j], real[i]];
  }
  imaginary.fill(0);
  for (let half = 1; half < FFT_SIZE; half *= 2) {
    for (let k = 0; k < half; k++) {
      const angle = (k * FFT_SIZE) / (2 * half);
      const cos = COSINES[angle];
      const sin = COSINES[angle + FFT_SIZE / 4];
      for (let a = k, b = k + half; a < FFT_SIZE; a += 2 * half, b += 2 * half) {
        const re = real[b] * cos - imaginary[b] * sin;
        const im = real[b] * sin + imaginary[b] * cos;
        real[b] = real[a] - re;
        imaginary[b] = imaginary[a] - im;
        real[a] += re;
        imaginary[a] += im;
      }
    }
  }
}

function spectrogramOf(samples, rate, columns, maxFrequency) {
  const margin = SIGNAL_MARGIN * rate;
  const length = Math.round(WINDOW_SECONDS * rate);
  const hann = Float32Array.from({ length }, (_, i) => Math.sin((Math.PI * (i + 0.5)) / length) ** 2);
  const bins = Math.round((FFT_SIZE * maxFrequency) / rate);
  const [real, imaginary] = [new Float32Array(FFT_SIZE), new Float32Array(FFT_SIZE)];
  const levels = new Float32Array(columns * bins);
  let loudest = -50; // so that a view of silence stays pale
  for (let column = 0; column < columns; column++) {
    const centre = margin + ((column + 0.5) / columns) * (samples.length - 2 * margin);
    const first = Math.round(centre - length / 2);
    real.fill(0);
    for (let i = 0; i < length; i++) {
      real[i] = hann[i] * (samples[first + i] - 0.97 * samples[first + i - 1]);
    }
    fft(real, imaginary);
    for (let bin = 0; bin < bins; bin++) {
      const level = 10 * Math.log10(real[bin] ** 2 + imaginary[bin] ** 2 + 1e-20);
      levels[(bins - 1 - bin) * columns + column] = level;
      if (level > loudest) loudest = level;
    }
  }
  const image = new ImageData(columns, bins);
  levels.forEach((level, i) => {
    image.data[4 * i + 3] = 255 * Math.max(1 + (level - loudest) / RANGE_DB, 0) ** 1.3;
  });
  const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: bins });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

function paintWaveform(context, samples, width, height) {
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 1e-3);
  const step = samples.length / width;
  context.fillStyle = "#39424e";
  for (let x = 0; x < width; x++) {
    let [low, high] = [Infinity, -Infinity];
    const last = Math.min(Math.ceil((x + 1) * step), samples.length - 1);
    for (let i = Math.floor(x * step); i <= last; i++) {
      low = Math.min(low, samples[i]);
      high = Math.max(high, samples[i]);
    }
    const scale = (0.47 * height) / peak;
    context.fillRect(x, height / 2 - high * scale, 1, Math.max((high - low) * scale, 1));
  }
}

/** A canvas with the waveform over the spectrogram. `split` is the waveform's share. */
function paintSignal(samples, rate, width, height, split, maxFrequency) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const context = canvas.getContext("2d");
  const margin = SIGNAL_MARGIN * rate;
  paintWaveform(context, samples.subarray(margin, -margin), width, height * split);
  const spectrogram = spectrogramOf(samples, rate, Math.min(width, 1600), maxFrequency);
  context.drawImage(spectrogram, 0, height * split, width, height * (1 - split));
  return canvas;
}
