name: universal
description: Any language, from a network that needs no training. English unless told otherwise.

numbers: english
guess: [english]
hyphens: split
split: auto

features: {window_ms: 20}
train: [flat_start]  # never run: the HMMs are made from the network

pauses: {between_words: 0.2}
mismatches: {garbage: 1e-3, skip: 1e-6, among_phones: 1e-12}
align: {beam: 500, scale: 0.3, posterior: true, confidence_scale: 0.2,
        evidence: 0.3, clear_fit: 3.85, wrong_fit: 1.5, max_loss: 8, phone_loop: 1.8}

refine:
  - pause_edges

with_labels:
  refine:
    - learned: {systems: [gaussian, brandt: {order: 8, reach_ms: 25}, supervector, spectral]}
