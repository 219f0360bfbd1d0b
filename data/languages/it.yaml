source: espeak-ng, rules

say_as: {
  "/": "gennaio| febbraio| marzo| aprile| maggio| giugno| luglio| agosto| settembre| ottobre|
    novembre| dicembre",
  ":": e, °c: gradi, km: chilometri, kg: chili|chilogrammi, sig: signor, dott: dottor, ecc: eccetera
}

convert: |
  ; Italian has no lax vowels, and no vowel is long by itself.
  {ɪ ʊ aː eː ɛː iː oː ɔː uː t̪ d̪} -> {i u a e ɛ i o ɔ u t d}
  r ɾ -> rː
  ɾ -> r
  t s -> ts
  d z -> dz

  ; Between vowels, s is voiced in the north and voiceless in the south.
  z ~> s / {i e ɛ a ɔ o u} _ {i e ɛ a ɔ o u j}
