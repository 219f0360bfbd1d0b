description: >-
  Jarifi, Pastor and Rosec's fusion of HMMs, a boundary model and Brandt's GLR.
  It is meant for --labels; without them it fuses what needs none.
engine: htk

features: {kind: MFCC_E_D_A, shift_ms: 10, window_ms: 20}

train:
  - flat_start
  - reestimate: 8
  - realign
  - mixtures: 2
  - reestimate: 12

refine:
  - fusion: {method: isobarycentre, systems: [brandt]}

with_labels:
  train:
    - flat_start
    - reestimate: 8  # only for the phones that the labels lack
    - mixtures: 2
    - isolated: 20
  refine:
    - fusion:
        method: soft
        systems:
          - supervector: {frames: 2, spacing_ms: 30, features: {window_ms: 20}}
          - brandt: {order: 12, shortest_ms: 10}
