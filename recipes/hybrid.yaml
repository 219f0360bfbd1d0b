description: >-
  The Galician hybrid: HMM boundaries, moved to acoustic landmarks by rules for broad classes.
extends: htk-baseline
engine: htk

features: {kind: MFCC_E_D, shift_ms: 10, window_ms: 20, channels: 24}
topology: {states: 3}

refine:
  - rules: broad-classes.rules

with_labels:
  train:
    - flat_start
    - reestimate: 8  # only for the phones that the labels lack
    - isolated: 10
