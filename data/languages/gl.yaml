name: Galician
aliases: glg galego
source: rules

scripts: Latin
lexicon: galician.dict
guess: [{rules: galician.g2p}]
numbers: gl
say_as: {
  "/": "de xaneiro de| de febreiro de| de marzo de| de abril de| de maio de| de xuño de| de xullo
    de| de agosto de| de setembro de| de outubro de| de novembro de| de decembro de",
  "%": por cento, "€": euros, "$": dólares, "°": graos, "&": e, "+": máis, ".": coma|punto|con,
  km: quilómetros, kg: quilos|quilogramos, cm: centímetros, nº: número, ":": e,
  °c: graos|graos centígrados, km/h: quilómetros por hora, m²: metros cadrados,
  A: a, B: be, C: ce, D: de, E: e, F: efe, G: gue, H: hache, I: i, J: iota, K: ka, L: ele, M: eme,
  N: ene, Ñ: eñe, O: o, P: pe, Q: que, R: erre, S: ese, T: te, U: u, V: uve, W: uve dobre, X: xe,
  Y: i grego, Z: zeta
}

convert: |
  {r rr tS T S jj J N h g E O} -> {ɾ r tʃ θ ʃ ʝ ɲ ŋ x ɡ ɛ ɔ}

rewrite: |
  $continuant = i e ɛ a ɔ o u j w ɾ r s θ ʃ f β ð ɣ
  {b d ɡ} -> {β ð ɣ} / $continuant _
  {b ɡ} -> {β ɣ} / l _
  θ ~> s
  s s -> s
  s ~> / _ # s

stress_rule: galician
unstressed: >-
  o a os as do da dos das no na nas ao aos á ás co coa me te che se nos vos lle lles de con en por
  sen e ou nin que mais
onsets: p.ɾ p.l b.ɾ b.l β.ɾ β.l t.ɾ d.ɾ ð.ɾ k.ɾ k.l ɡ.ɾ ɡ.l ɣ.ɾ ɣ.l f.ɾ f.l
