description: As japanese-atr, with 9 mixtures, for a large corpus. Its accuracy is unmeasured.
extends: japanese-atr

train:
  - flat_start
  - reestimate: 8
  - realign
  - reestimate: 2
  - mixtures: 3
  - reestimate: 3
  - mixtures: 6
  - reestimate: 3
  - mixtures: 9
  - reestimate: 4

with_labels:
  train:
    - flat_start
    - reestimate: 8  # only for the phones that the labels lack
    - mixtures: 9
    - isolated: 10
