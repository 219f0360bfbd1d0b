description: TIMIT's 61 phones, from its phone labels or from English text.
extends: default

# The other two, h# and pau, are silence. epi lies inside words, so it has a model of its own.
phones: >-
  b d g p t k bcl dcl gcl pcl tcl kcl epi dx q jh ch s sh z zh f th v dh hh hv
  m n ng em en eng nx l r w y el
  iy ih eh ey ae aa aw ay ah ao oy ow uh uw ux er ax ix axr ax-h
classes:
  unvoiced_stop: p t k q
  voiced_stop: b d g
  closure: bcl dcl gcl pcl tcl kcl epi
  affricate: jh ch
  unvoiced_fricative: s sh f th hh
  voiced_fricative: z zh v dh hv
  nasal: m n ng em en eng nx
  semivowel: l r w y el dx
  vowel: iy ih eh ae aa ah ao uh uw ux er ax ix axr ax-h
  diphthong: ey aw ay oy ow

# From CMUdict's capitals to TIMIT's symbols, so that TIMIT's own labels pass unchanged.
rewrite: |
  $VOWEL = IY IH EH EY AE AA AW AY AH AO OY OW UH UW ER
  $vowel = iy ih eh ey ae aa aw ay ah ao oy ow uh uw er
  $STOP = B D G P T K
  $closure = bcl dcl gcl pcl tcl kcl

  ; Flaps, and stops that are not released
  {T D} ~> dx / $VOWEL _ $VOWEL
  $STOP ~> $closure / _ {B D G P T K CH JH M N}

  B -> bcl b
  D -> dcl d
  G -> gcl g
  P -> pcl p
  T -> tcl t
  K -> kcl k
  CH -> tcl ch
  JH -> dcl jh
  $VOWEL -> $vowel
  {S SH Z ZH F TH V DH HH M N NG L R W Y} -> {s sh z zh f th v dh hh m n ng l r w y}
