description: French from its spelling, in SAMPA, with optional schwa and liaison and Jarifi's classes.
extends: default
seed: universal

lexicon: french.dict
numbers: fr
guess: [{rules: french.g2p}]

phones: p t k b d g f s S v z Z i e E a O o u y 2 9 @ e~ a~ o~ 9~ wa we~ Hi m n J l R j w H
# Ten of Jarifi's twelve. The other two, pauses and silences, share the built-in class silence.
# The paper does not list its diphthongs; ours are those spelt oi, oin and ui.
classes:
  unvoiced_stop: p t k
  voiced_stop: b d g
  unvoiced_fricative: f s S
  voiced_fricative: v z Z
  vowel: i e E a O o u y 2 9 @
  nasal_vowel: e~ a~ o~ 9~
  diphthong: wa we~ Hi
  nasal: m n J
  liquid: l R
  semivowel: j w H

rewrite: |
  $open = i e E a O o u y 2 9 @ e~ a~ o~ 9~ wa we~ Hi j w H
  $consonant = p t k b d g f s S v z Z m n J l R

  ; Liaison before a vowel, and a final schwa before a consonant
  {(z) (t) (n) (p)} ~> {z t n p} / _ $open
  (@) ~> @ / _ $consonant
  {(z) (t) (n) (p) (@)} ->

  ; Any other schwa may drop, except after two consonants.
  @ ~> / $open $consonant _
  @ ~> / || $consonant _
