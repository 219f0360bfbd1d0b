say_as: {
  "/": "de janeiro de| de fevereiro de| de março de| de abril de| de maio de| de junho de| de
    julho de| de agosto de| de setembro de| de outubro de| de novembro de| de dezembro de",
  ":": e|horas e, h: horas|agá, r$: reais, "€": euros, °c: graus, km: quilómetros|quilômetros,
  kg: quilos, sr: senhor, sra: senhora, dr: doutor, dra: doutora, nº: número
}
