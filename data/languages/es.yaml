name: Spanish
aliases: spa español castellano Castilian
source: rules

scripts: Latin
lexicon: spanish.dict
guess: [{rules: spanish.g2p}]
numbers: es
say_as: {
  "/": "de enero de| de febrero de| de marzo de| de abril de| de mayo de| de junio de| de julio
    de| de agosto de| de septiembre de| de octubre de| de noviembre de| de diciembre de",
  "%": por ciento, "€": euros, "$": dólares|pesos, "£": libras, "°": grados, "&": y, "+": más,
  ".": coma|punto|con, km: kilómetros, kg: kilos|kilogramos, cm: centímetros, mm: milímetros,
  ":": y, °c: grados|grados centígrados, km/h: kilómetros por hora, m²: metros cuadrados,
  pág: página, nº: número, núm: número, srta: señorita, ee.uu: estados unidos,
  A: a, B: be, C: ce, D: de, E: e, F: efe, G: ge, H: hache, I: i, J: jota, K: ka, L: ele, M: eme,
  N: ene, Ñ: eñe, O: o, P: pe, Q: cu, R: erre, S: ese, T: te, U: u, V: uve, W: uve doble, X: equis,
  Y: ye, Z: zeta
}

convert: |
  {r rr tS T jj J L g} -> {ɾ r tʃ θ ʝ ɲ ʎ ɡ}

rewrite: |
  $vowel = i e a o u
  $continuant = $vowel j w ɾ r s z θ f x β ð ɣ
  $voiced = b d ɡ β ð ɣ m n ɲ l ʎ ʝ

  ; Voiced stops are lenited, except after a nasal or a pause, and d after l.
  {b d ɡ} -> {β ð ɣ} / $continuant _
  {b ɡ} -> {β ɣ} / {l b d ɡ} _
  d -> ð / {b ɡ} _
  n -> m / _ {p b}
  n -> ŋ / _ {k ɡ x}

  ; Most speakers have yeísmo, and many seseo.
  ʎ ~> ʝ
  θ ~> s
  s s -> s
  s ~> z / _ $voiced

  ; Running speech: a consonant that meets itself is said once, and a weak d is lost.
  s ~> / _ # {s r}
  n ~> / _ # {n m}
  l ~> / _ # l
  ð ~> / _ #
  ð ~> / a _ o #

stress_rule: spanish
unstressed: >-
  el la lo los las me te se nos os le les mi tu su mis tus sus a al con de del en por sin tras
  y e o u ni que si pues
onsets: p.ɾ p.l b.ɾ b.l β.ɾ β.l t.ɾ d.ɾ ð.ɾ k.ɾ k.l ɡ.ɾ ɡ.l ɣ.ɾ ɣ.l f.ɾ f.l
