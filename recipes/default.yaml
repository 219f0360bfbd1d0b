description: The most exact recipe, for any language and any amount of speech.
engine: builtin
fallback: universal

numbers: english
guess: [english]

mismatches: {garbage: 1e-5, skip: 1e-6, among_phones: 1e-12}

features: {kind: MFCC_0_D_A, shift_ms: 10, window_ms: 20, normalise: speaker}
topology: {states: 3}
smoothing: {means: 30, phones: 3, variances: 300, transitions: 50}

train:
  - flat_start
  # Annealed: the models commit slowly, which matters most on a small corpus.
  - reestimate: {passes: 12, scale: 0.02, growth: 1.2, alternatives: true, minutes: 15}
  - reestimate: {passes: 2, scale: 0.2, alternatives: true}
  - screen
  - reestimate: {passes: 2, scale: 0.2, alternatives: true}
  - sharpen: {rounds: 2}
  # Baum-Welch models silence better than equal thirds of it do.
  - isolated: {keep_silence: true}

align: {scale: 0.1, posterior: true}

refine:
  - segmental

with_labels:
  refine:
    - learned: {systems: [gaussian, brandt: {order: 8, reach_ms: 25}, supervector, spectral]}
