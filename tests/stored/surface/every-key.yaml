# Every recipe key, step and refiner. It is only read, and would make no sense to run.
lexicon: [cmudict]
numbers: english
guess: [english, {espeak: {voice: es}}, {rules: ../spelling.g2p}, graphemes]
rewrite: null
hyphens: split
split: ipa
phones: []
noises: {}
silence: [h#, pau, sil, sp]
name: every-key
description: ''
engine: htk
seed: null
classes: {}
pauses:
  ends: 0.9
  written: 0.999
  between_words: 0.1
  between_phones: 1.0e-06
  after_words: {}
mismatches: {garbage: 0.0, skip: 0.0, among_phones: 0.0}
features: {kind: MFCC_0_D_A, rate: 16000, shift_ms: 10.0, window_ms: 25.0, cepstra: 12, channels: 26,
  lpc_order: 12, compression: 0.33, low_hz: 0.0, high_hz: null, preemphasis: 0.97, hamming: true,
  lifter: 22, use_power: false, zero_mean: false, raw_energy: true, normalise_energy: true, energy_scale: 0.1,
  silence_floor_db: 50.0, delta_window: 2, acceleration_window: 2, normalise: speaker, speech_only: false,
  times: raw}
topology:
  states: 3
  skips: false
  self_loop: 0.6
  variance_floor: 0.01
  phones: {}
smoothing: {means: 0.0, phones: 0.0, seed: 20.0, variances: 0.0, transitions: 0.0}
train:
- flat_start: {}
- reestimate: {passes: 1, scale: 1.0, growth: 1.0, alternatives: false, minutes: null}
- add_short_pause: {}
- realign: {}
- mixtures: {count: 2}
- codebooks:
    streams: [12, 24, 1]
    sizes: [512, 256, 128]
    best: [6, 6, 2]
- biphones: {least_gain: 350.0, least_frames: 100.0, side: left}
- triphones: {least_gain: 350.0, least_frames: 100.0}
- screen: {}
- sharpen:
    rounds: 2
    minutes: 20.0
    scale: 0.06
    features: {kind: MFCC_0_D}
    first_refiner:
      gaussian:
        criterion: euc
        sweeps: 15
        shortest_ms: 10.0
        features: {kind: MFCC_0}
    refiner:
      gaussian:
        criterion: euc
        sweeps: 8
        shortest_ms: 10.0
        features: {kind: MFCC_0}
- isolated: {passes: 0, keep_silence: false}
- probabilities: {least_count: 5}
- biphones: {side: right}
adapt: {passes: 0, scale: 0.1, transform: 1000.0, gaussians: 20.0}
align: {beam: 250.0, scale: 1.0, posterior: false, confidence_scale: 0.05}
refine:
- gaussian:
    criterion: euc
    sweeps: 15
    shortest_ms: 10.0
    features: {kind: MFCC_0}
- brandt: {order: 12, shortest_ms: 10.0, reach_ms: null}
- supervector:
    frames: 2
    spacing_ms: 30.0
    reach_ms: 30.0
    least_boundaries: 20
    features: {kind: MFCC_E_D_A}
- fusion:
    method: soft
    systems:
    - supervector:
        frames: 2
        spacing_ms: 30.0
        reach_ms: 30.0
        least_boundaries: 20
        features: {kind: MFCC_E_D_A}
    - brandt: {order: 12, shortest_ms: 10.0, reach_ms: null}
- segmental: {reach_ms: 50.0, match: 0.025, duration: 1.0, homogeneity: 0.0015, change: 1.0, speech_only: false}
- learned:
    base: {reach_ms: 50.0, match: 0.025, duration: 1.0, homogeneity: 0.0015, change: 1.0, speech_only: false}
    systems: []
- spectral: {reach_ms: 40.0, least_confidence: 0.3}
- landmarks: {reach_ms: 40.0, fall_db: 3.0, burst_db: 10.0}
- rules: {file: ../boundaries.rules}
- gaussian: {criterion: mah}
- gaussian: {criterion: lig}
- gaussian: {criterion: gau}
- gaussian: {criterion: mix}
- fusion: {method: hard}
- fusion: {method: isobarycentre}
- fusion: {method: median}
with_labels:
  train:
  - flat_start: {}
  refine:
  - spectral: {}
