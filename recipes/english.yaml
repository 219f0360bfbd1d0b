description: English from plain text, for an hour of speech or more. The shipped model's recipe.
extends: default

hyphens: split
mismatches: {garbage: 1e-4}
features: {speech_only: true}

train:
  - flat_start
  - reestimate: {passes: 12, scale: 0.02, growth: 1.2, alternatives: true, minutes: 15}
  - reestimate: {passes: 4, scale: 0.2, alternatives: true}
  - screen
  - sharpen: {rounds: 4, minutes: 100, scale: 0.2, features: {kind: MFCC_0_D_A}}
  - isolated: {keep_silence: true}
  - add_short_pause
  # Few passes follow, since Baum-Welch lets contexts drift off the sharpened boundaries.
  - triphones: {least_gain: 1200}
  - mixtures: 2
  - reestimate: {passes: 1, scale: 0.3}
  - mixtures: 4
  - reestimate: {passes: 1, scale: 0.3}
  - probabilities

adapt: {passes: 2, gaussians: 50}

# Triphones already place boundaries well, and a dictionary's phones are not all spoken.
refine:
  - segmental:
      {reach_ms: 30, match: 0.08, duration: 2, homogeneity: 0.0025, change: 2.5, speech_only: true}
  - landmarks

with_labels:
  refine:
    - learned: {systems: [gaussian, brandt: {order: 8, reach_ms: 25}, supervector, spectral]}
