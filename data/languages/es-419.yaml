extends: es
name: Spanish (Latin America)
aliases: >-
  es-AR es-BO es-CL es-CO es-CR es-CU es-DO es-EC es-GT es-HN es-LA es-MX es-NI es-PA es-PE es-PR
  es-PY es-SV es-US es-UY es-VE Latin-American-Spanish Mexican-Spanish

# Seseo and yeísmo always, and the aspirated s of the coasts as a variant.
convert: |
  {r rr tS T jj J L g} -> {ɾ r tʃ s ʝ ɲ ʝ ɡ}
  s s -> s
  s ~> h / {i e a o u} _ {p t k}
