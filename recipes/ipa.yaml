description: Any language, from IPA phones, even with little speech. Starts from the model universal.
extends: default

split: ipa
seed: universal
features: {speech_only: true}

train:
  - flat_start
  - reestimate: {passes: 4, scale: 0.1, alternatives: true}

adapt: {passes: 3, gaussians: 10}

# Words said alone have long phones, whose homogeneity would otherwise outweigh all else.
refine:
  - segmental: {reach_ms: 25, match: 0.035, homogeneity: 0.0003}
  - network: {share: 0.5, reach_ms: 50}

with_labels:
  train:
    - flat_start
    - reestimate: {passes: 4, scale: 0.1, alternatives: true}
  refine:
    - learned:
        base: {match: 0.035, homogeneity: 0.0003}
        systems: [gaussian, brandt: {order: 8, reach_ms: 25}, supervector, spectral]
