description: Monophones, and a boundary scorer that learned from labels.
extends: default
rewrite: broad.g2p  # few phones keep the scorer small
phones: AA IY N S T
features: {kind: PLP_0, cepstra: 5}
train:
  - flat_start
  - reestimate: {passes: 8, scale: 0.05, growth: 1.3, alternatives: true}
with_labels:
  refine:
    - learned: {systems: [spectral, rules: boundaries.rules]}
