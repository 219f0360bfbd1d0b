description: Bansal, Pradhan, Goyal, Sharma and Arora's flat start with HTK, step for step.
engine: htk

features: {kind: MFCC_0_D_A, shift_ms: 10, window_ms: 25}
topology: {states: 3}

train:
  - flat_start
  - reestimate: 3
  - add_short_pause
  - reestimate: 2
  - realign
  - reestimate: 2
