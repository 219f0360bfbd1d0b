name: French
aliases: fra fre français
source: rules

scripts: Latin
lexicon: french.dict
guess: [{rules: french.g2p}]
numbers: fr
say_as: {
  "/": "janvier| février| mars| avril| mai| juin| juillet| août| septembre| octobre| novembre|
    décembre",
  "%": pour cent, "€": euros, "$": dollars, "£": livres, "°": degrés, "&": et, "+": plus,
  km: kilomètres, kg: kilos|kilogrammes, cm: centimètres, mm: millimètres|messieurs, n°: numéro,
  ":": heures, h: heures, °c: degrés|degrés celsius, km/h: kilomètres heure, m²: mètres carrés,
  2nd: second, 2nde: seconde, M: ème|monsieur,
  mlle: mademoiselle, dr: docteur, st: saint, ste: sainte, etc: ette cétéra,
  A: a, B: bé, C: cé, D: dé, E: eu, F: èf, G: gé, H: ache, I: i, J: ji, K: ka, L: èl,
  N: ène, O: o, P: pé, Q: ku, R: èr, S: èsse, T: té, U: u, V: vé, W: double vé, X: ixe, Y: i grec,
  Z: zède
}

convert: |
  wa -> w a
  we~ -> w e~
  Hi -> H i
  {S Z E O 2 9 @ e~ a~ o~ 9~ J R H g (@)} -> {ʃ ʒ ɛ ɔ ø œ ə ɛ̃ ɑ̃ ɔ̃ œ̃ ɲ ʁ ɥ ɡ (ə)}

rewrite: |
  $open = i e ɛ a ɔ o u y ø œ ə ɛ̃ ɑ̃ ɔ̃ œ̃ j w ɥ
  $consonant = p t k b d ɡ f s ʃ v z ʒ m n ɲ l ʁ

  ; Liaison before a vowel, and a final schwa before a consonant or a pause
  {(z) (t) (n) (p)} ~> {z t n p} / _ $open
  {(z) (t) (n) (p)} ->
  (ə) ~> ə / _ $consonant
  (ə) ~> ə / _ ||
  (ə) ->

  ; Any other schwa may drop, except after two consonants.
  ə ~> / $open $consonant _
  ə ~> / || $consonant _

  ; Running speech: quatre, table and il lose their last sound before a consonant.
  {ʁ l} ~> / {p t k b d ɡ f v} _ # $consonant
  l ~> / # i _ # $consonant

stress_rule: last
unstressed: >-
  la les un une du des au aux à en et ou si il ils elle elles on tu nous vous y ma ta sa mon ton son
  mes tes ses ces cet cette nos vos leur leurs qui par pour dans sur est es a ai as
onsets: p.ʁ p.l b.ʁ b.l t.ʁ d.ʁ k.ʁ k.l ɡ.ʁ ɡ.l f.ʁ f.l v.ʁ
