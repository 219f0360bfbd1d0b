# espeak-ng's symbols for ы and л are not those of the IPA.
convert: |
  {y ɭ ɭʲ ɑ ʌ tʃʲ ʃ ʒ ɕ} -> {ɨ ɫ lʲ a ɐ tɕ ʂ ʐ ɕː}
