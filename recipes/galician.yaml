description: The Galician hybrid with its paper's phones and noise models, from spelling or SAMPA.
extends: hybrid
seed: universal
fallback: universal

lexicon: galician.dict
numbers: gl
guess: [{rules: galician.g2p}]

# The keys of the paper's table 1.
phones: p b t d k g m n J N C f T s S l Z R r i e a o u x
ipa: {C: tʃ, Z: ʝ, R: r, r: ɾ}
classes:
  unvoiced_stop: p t k
  voiced_stop: b d g
  affricate: C
  unvoiced_fricative: f T s S x
  voiced_fricative: Z
  nasal: m n J N
  semivowel: l R r
  vowel: i e a o u

# With silence, these are the paper's four models for what is not speech.
noises:
  lipsmack: "[lipsmack] <lipsmack>"
  breath: "[breath] <breath>"
  noise: "[noise] <noise>"

rewrite: |
  ; The table's merges
  {B D G E O} -> {b d g e o}
  ; Its keys for SAMPA's symbols
  {tS jj rr h} -> {C Z R x}
  ; SAMPA that it lacks
  {j w L z} -> {i u Z s}
