# espeak-ng writes the affricates as palatal stops.
convert: |
  {c cʰ cː cʰː ɟ ɟʰ ɟː} -> {tʃ tʃʰ tʃː tʃʰː dʒ dʒʰ dʒː}
