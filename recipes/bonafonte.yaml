description: >-
  Bonafonte, Nogueiras and Rodriguez-Garrido's semicontinuous HMMs, with boundaries moved
  until each segment is most homogeneous.
engine: htk

features: {kind: MFCC_E_N_D_A, shift_ms: 10, window_ms: 20, channels: 20, cepstra: 12}
topology: {states: 4, skips: true}  # Bakis: three frames at the least

train:
  - flat_start
  - reestimate: 8
  - realign
  # Cepstra, their two derivatives, and delta power. The acceleration of power is dropped.
  - codebooks: {streams: [12, 24, 1], sizes: [512, 256, 128], best: [6, 6, 2]}
  - reestimate: 4

refine:
  - gaussian:
      criterion: euc
      sweeps: null
      shortest_ms: 30
      features: {kind: MFCC, shift_ms: 10, window_ms: 20, channels: 20}

# The paper asks for labels only to choose the criteria.
with_labels:
  refine:
    - gaussian:
        criterion: mix
        sweeps: null
        shortest_ms: 30
        features: {kind: MFCC, shift_ms: 10, window_ms: 20, channels: 20}
