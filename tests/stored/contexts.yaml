description: Tied triphones with mixtures, three layers of lexicon, and rules for boundaries.
extends: default
lexicon: [words.dict, cmudict]
noises: {breath: "[breath] <breath>"}
features: {kind: MFCC_0_D, cepstra: 6}
topology: {phones: {sil: 4}}
train:
  - flat_start
  - reestimate: {passes: 8, scale: 0.05, growth: 1.3, alternatives: true}
  - sharpen: {rounds: 1}
  - isolated: {keep_silence: true}
  - add_short_pause
  - triphones: {least_gain: 60, least_frames: 15}
  - mixtures: 2
  - reestimate: 1
  - probabilities: {least_count: 2}
adapt: {passes: 1}
refine:
  - segmental: {reach_ms: 30}
  - rules: boundaries.rules
