extends: pt

# espeak-ng writes the final unstressed i and a as y and æ.
convert: |
  {y æ} -> {i ɐ}
