name: Japanese
aliases: jpn jp 日本語
source: rules, UniDic

scripts: Kana Han Latin
segment: japanese
guess:
  - rules:
      # The shipped rules are for a phone set without f and v.
      - "{ふ フ ゔ ヴ} -> {f f v v} / _ {ぁ ぃ ぇ ぉ ァ ィ ェ ォ}"
      - japanese.g2p
  - english_ipa
numbers: ja
# Readings that are common in speech, and that the dictionary ranks low.
say_as: {
  "%": "{}パーセント", ".": 点, ":": "時{}分|時", "¥": "{}円", "$": "{}ドル", "€": "{}ユーロ",
  "℃": "{}度", °c: "{}度", km: キロ|キロメートル, kg: キロ|キログラム, cm: センチ|センチメートル,
  〇: ぜろ|れい|まる, 私: わたし, 明日: あした, 昨日: きのう, 今日: きょう, 日本: にほん,
  日本人: にほんじん|にっぽんじん, 何: なに|なん, 家: いえ|うち, 言う: ゆう, 七: なな|しち,
  四: よん|し|よ, 九: きゅう|く, 方: ほう|かた, 後: あと, 他: ほか, 皆: みんな|みな,
  A: えー, B: びー, C: しー, D: でぃー, E: いー, F: えふ, G: じー, H: えいち, I: あい, J: じぇー,
  K: けー, L: える, M: えむ, N: えぬ, O: おー, P: ぴー, Q: きゅー, R: あーる, S: えす, T: てぃー,
  U: ゆー, V: ぶい, W: だぶりゅー, X: えっくす, Y: わい, Z: ぜっと
}

convert: |
  {aa ii uu ee oo u} -> {aː iː ɯː eː oː ɯ}
  {z h n k g b p m r} y -> {dʑ ç ɲ kʲ ɡʲ bʲ pʲ mʲ ɾʲ}
  {z h n} -> {dʑ ç ɲ} / _ {i iː}
  h -> ɸ / _ {ɯ ɯː}
  {sh ssh ss ch y r g f v N} -> {ɕ ɕː sː tɕ j ɾ ɡ ɸ b ɴ}
  Q {k kʲ t tɕ ts p pʲ ɡ d dʑ z b h ç ɸ} -> {kː kʲː tː tɕː tsː pː pʲː ɡː dː dʑː dzː bː hː çː ɸː}
  Q -> ʔ

rewrite: |
  $voiceless = k kʲ t tɕ ts p pʲ s ɕ h ç ɸ kː kʲː tː tɕː tsː pː pʲː sː ɕː

  ; The moraic nasal takes the place of the next consonant, and makes a nasal long.
  ɴ {m n ɲ} -> {mː nː ɲː}
  ɴ -> m / _ {p b m pʲ bʲ mʲ}
  ɴ -> n / _ {t d n ts tɕ dʑ z ɾ ɾʲ ɲ}
  ɴ -> ŋ / _ {k ɡ kʲ ɡʲ}

  ; A close vowel is devoiced between voiceless sounds, and may vanish in a fricative.
  {i ɯ} -> {i̥ ɯ̥} / $voiceless _ $voiceless
  ɯ ~> ɯ̥ / s _ ||
  {i̥ ɯ̥} ~> / {s ɕ ts tɕ ç ɸ} _
