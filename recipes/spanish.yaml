description: Spanish from its spelling, in SAMPA. Castilian, with seseo and yeísmo as variants.
extends: default
seed: universal

lexicon: spanish.dict
numbers: es
guess: [{rules: spanish.g2p}]

phones: p t k b d g tS f T s x B D G jj z m n J N l L r rr j w i e a o u
ipa: {r: ɾ}
classes:
  unvoiced_stop: p t k
  voiced_stop: b d g
  affricate: tS
  unvoiced_fricative: f T s x
  voiced_fricative: B D G jj z
  nasal: m n J N
  semivowel: l L r rr j w
  vowel: i e a o u

rewrite: |
  $continuant = i e a o u j w r rr s z T f x B D G
  $voiced = b d g B D G m n J l L jj

  ; Voiced stops are lenited, except after a nasal or a pause, and d after l.
  {b d g} -> {B D G} / $continuant _
  {b g} -> {B G} / {l b d g} _
  d -> D / {b g} _

  n -> m / _ {p b}
  n -> N / _ {k g x}
  s ~> z / _ $voiced

  ; Seseo and yeísmo
  T ~> s
  s s -> s
  L ~> jj
