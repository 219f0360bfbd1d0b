source: espeak-ng, rules
measured: true

say_as: {
  "/": "Januar| Februar| März| April| Mai| Juni| Juli| August| September| Oktober| November|
    Dezember",
  ":": Uhr, °c: Grad|Grad Celsius, km: Kilometer, kg: Kilo|Kilogramm, cm: Zentimeter,
  km/h: Kilometer pro Stunde|Ka Em Ha, m²: Quadratmeter, z.b: zum Beispiel, d.h: das heißt,
  u.a: unter anderem, bzw: beziehungsweise, usw: und so weiter, ca: zirka, evtl: eventuell,
  ggf: gegebenenfalls, dr: Doktor, prof: Professor|Prof, nr: Nummer, mio: Millionen,
  mrd: Milliarden, mhm: hm
}

convert: |
  $vowel = a aː ɛ ɛː eː e ɪ i iː ɔ o oː ʊ u uː œ øː ʏ y yː ə ɐ aɪ aʊ ɔʏ
  $before_r = a aː ɛ ɛː eː ɪ iː ɔ oː ʊ uː œ øː ʏ yː
  $with_r = aɐ aːɐ ɛɐ ɛːɐ eːɐ ɪɐ iːɐ ɔɐ oːɐ ʊɐ uːɐ œɐ øːɐ ʏɐ yːɐ

  {ɑː ɑ ɜ ɔø r ɾ} -> {aː a ɐ ɔʏ ʁ ʁ}
  s ç -> ʃ / _ {ʁ l m n v}

  ; After a vowel in its syllable, r is the end of a diphthong.
  ə ʁ -> ɐ / _ !$vowel
  $before_r ʁ -> $with_r / _ !$vowel

  ; The schwa of -en and -el is mostly lost, and the nasal takes the place of a stop before it.
  ə n ~> m̩ / {p b} _ !$vowel
  ə n ~> ŋ̩ / {k ɡ} _ !$vowel
  ə n ~> n̩ / {t d f v s z ʃ ç x l ts tʃ pf} _ !$vowel
  ə l ~> l̩ / !$vowel _ !$vowel
  {m n ŋ} ə n ~> {m n ŋ} / _ !$vowel
  ə ~> / {$vowel ʁ} _ n #
  b m̩ ~> m

  ; A stop is lost between consonants, as in jetzt and nichts.
  t ~> / {s ts ç x f n} _ {s z ʃ l b ɡ k f v}

rewrite: |
  $consonant = p t k b d ɡ f v s z ʃ ts pf m n l

  ; Where like sounds meet at a word's edge, one is said.
  t ~> / _ # {t d ts}
  t ~> / {s ts ç x f n} _ # $consonant
  s ~> / _ # {s z ʃ}
  {m n} ~> / _ # {m n}
  n ~> m / _ # {p b}
  ə ~> / _ # ɪ

onsets: >-
  p.ʁ p.l b.ʁ b.l t.ʁ d.ʁ k.ʁ k.l k.n k.v ɡ.ʁ ɡ.l ɡ.n f.ʁ f.l pf.ʁ pf.l ts.v ʃ.ʁ ʃ.l ʃ.m ʃ.n ʃ.v ʃ.p
  ʃ.t ʃ.p.ʁ ʃ.p.l ʃ.t.ʁ
