description: Semicontinuous models in three streams, sound rules, and the papers' refiners.
extends: bonafonte
engine: builtin
guess: [{rules: spelling.g2p}, graphemes]
rewrite: |
  $stop = P T K
  T ~> D / {AH IH} _ {AH IH}
  $stop -> $stop / _ ||
features: {cepstra: 6}
train:
  - flat_start
  - reestimate: 6
  - realign
  - codebooks: {streams: [6, 12, 1], sizes: [32, 16, 8], best: [4, 4, 2]}
  - reestimate: 2
with_labels:
  refine:
    - gaussian: mix
    - fusion:
        method: soft
        systems: [supervector: {frames: 1, features: {kind: MFCC_E_D, cepstra: 6}}, brandt: 8]
