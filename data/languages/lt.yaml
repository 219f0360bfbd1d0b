# espeak-ng's symbols for l and for soft s are not those of the IPA.
convert: |
  {l̩ ɭ ɭʲ ʂ ʂʲ ɕ ɕʲ} -> {ɫ lʲ lʲ sʲ sʲ ʃʲ ʃʲ}
