description: Plain HTK at its best, with no refinement. The baseline for the other recipes.
extends: bansal

features: {kind: MFCC_0_D_A_Z}

train:
  - flat_start
  - reestimate: 3
  - add_short_pause
  - reestimate: 2
  - realign
  - reestimate: 10
  - mixtures: 2
  - reestimate: 4
