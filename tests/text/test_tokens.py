from htkseg.text.tokens import caseless_spelling, is_tag, peel, split_tokens


def test_brackets_inside_a_word_are_not_a_tag():
    tokens = split_tokens("wor[d] [long  pause] x")
    assert tokens == ["wor[d]", "[long pause]", "x"]
    assert [is_tag(token) for token in tokens] == [False, True, False]


def test_peel_keeps_letters_marks_and_spoken_signs():
    assert peel("¿que\u0301?»") == ("¿", "que\u0301", "?»")
    assert peel("(5%)") == ("(", "5%", ")")
    assert peel("kʼ,") == ("", "kʼ", ",")


def test_caseless_spelling_ignores_typography():
    assert caseless_spelling("L’E\u0301\u00adTE\u0301‑x") == "l'été-x"
