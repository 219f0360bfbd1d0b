description: The recipe `english`, made small, with the pauses that it learns after each word.
extends: english
features: {kind: MFCC_0_D, cepstra: 6}
train:
  - flat_start
  - reestimate: {passes: 8, scale: 0.05, growth: 1.3, alternatives: true}
  - add_short_pause
  - reestimate: 2
  - probabilities: {least_count: 2}
