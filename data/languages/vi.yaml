# espeak-ng writes ư as y.
convert: |
  {y yə iɛ} -> {ɨ ɨə iə}
