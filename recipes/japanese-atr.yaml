description: >-
  Japanese from its text, romaji or phones, with the ATR report's 48 models of 3 mixtures.
  Its accuracy is unmeasured.
engine: htk

segment: japanese
lexicon: none
numbers: ja
guess: [{rules: japanese.g2p}]

# Silence is the 48th model. The closure Q is a phone, and stays in the results.
silence: + sil sp pau
phones: >-
  a aa e ee i ii o oo u uu N
  b b0 d d0 g g0 m m0 n n0 r r0 z z0
  ch ch0 k k0 p p0 s sh ss ssh t t0 ts ts0
  Q h w w0 y y0 Ui Uu
ipa: {
  u: ɯ, uu: ɯː, N: ɴ, r: ɾ, r0: ɾ, ch: tɕ, ch0: tɕ, sh: ɕ, ssh: ɕː, Q: t̚, y: j, y0: j, Ui: ç, Uu: ɸ
}
classes:
  vowel: a aa e ee i ii o oo u uu N
  voiced_consonant: b b0 d d0 g g0 m m0 n n0 r r0 z z0
  unvoiced_consonant: ch ch0 k k0 p p0 s sh ss ssh t t0 ts ts0
  closure: Q
  other: h w w0 y y0 Ui Uu

# The report's label conversion. Phones that are already converted pass unchanged.
rewrite: |
  $plain   = b  d  g  m  n  r  z  ch  k  p  t  ts  w  y
  $initial = b0 d0 g0 m0 n0 r0 z0 ch0 k0 p0 t0 ts0 w0 y0
  $unvoiced = ch ch0 k k0 p p0 s sh ss ssh t t0 ts ts0 h
  {i u} -> {Ui Uu} / $unvoiced _ $unvoiced
  u -> Uu / s _ ||          ; desu, -masu
  u ~> Uu / $unvoiced _ #   ; "often", says the report, so the audio decides
  $plain -> $initial / {|| Q} _

features:
  kind: LPCEPSTRA_E_D
  rate: 12000
  shift_ms: 5
  window_ms: 25.6
  cepstra: 12
  lpc_order: 12
  preemphasis: 0.97
  delta_window: 6  # the report's N, which it gives as 6 ms: read here as frames
topology: {states: 3}

# The report always has labels. Without them, the same models start flat.
train:
  - flat_start
  - reestimate: 8
  - realign
  - reestimate: 2
  - mixtures: 3
  - reestimate: 4

with_labels:
  train:
    - flat_start
    - reestimate: 8  # only for the phones that the labels lack
    - mixtures: 3
    - isolated: 10
