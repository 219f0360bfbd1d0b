import random
import re
import sys
import tomllib
from contextlib import suppress
from pathlib import Path

import pytest

from htkseg.core.errors import AlignmentError, HtksegError, InputError
from htkseg.phones.phonetics import describe_ipa
from htkseg.text.extras import PACKAGES
from htkseg.text.languages import language_code, language_pronouncer, list_languages, load_language

# A text, then a pronunciation that one of its words must have.
SAID = """
    es|la vaca|vaca|β a k a
    es|perro y pero|perro|p e r o
    es|perro y pero|pero|p e ɾ o
    es|cena|cena|s e n a
    es|François|François|f ɾ a ŋ k o j s
    es-419|calle cinco|cinco|s i ŋ k o
    gl|unha chuvia|unha|u ŋ a
    gl|puido|puido|p u j ð o
    gl|queixo|queixo|k e j ʃ o
    fr|les amis|les|l e z
    fr|l'oiseau|l'oiseau|l w a z o
    fr|quatre fois|quatre|k a t
    fr|qu'est-ce|qu'est-ce|k ɛ s
    de|wir haben|haben|h aː b m̩
    de|wir haben|wir|v iːɐ
    de|Eisschrank|Eisschrank|aɪ ʃ ʁ a ŋ k
    it|la terra bella|terra|t ɛ rː a
    it|n' ha|n|n
    pl|w domu|w|v
    pt|ele é bom|é|ɛ
    pt|o gato e o cão|e|i
    pt-BR|noite|noite|n oɪ tʃ i
    el|ο ήλιος ή η βροχή|ο|o
    el|ο ήλιος ή η βροχή|ή|i
    mt|ma nafx|ma|m a
    or|ନ|ନ|n ɔ
    or|ନିଶ୍ୱାସ|ନିଶ୍ୱାସ|n i s b a s ɔ
    de|die EU|EU|eː uː
    fr|M. Martin|M|m ə s j ø
    fa|نان،آب|آب|ɑ b
    ko|TV를|TV를|t iː v iː ɾ ɯ ɫ
    ru|cлово|cлово|s ɫ o v ɐ
    th|ดี ๆ|ๆ|d iː˧
    th|มีเเมว|เเมว|m ɛː˧ w
    zh|A股|A|eɪ
    ja|3本|3|s a m
    ru|мы в доме|мы|m ɨ
    ru|мы в доме|в|v
    tr|Işık|Işık|ɯ ʃ ɯ k
    ja|私は学校へ行った|行った|i tː a
    ja|私は学校へ行った|は|w a
    ja|私は学校へ行った|私|w a t a ɕ i
    ja|1人で|1人|ç i̥ t o ɾ i
    ja|CDを|CD|ɕ iː d iː
    zh|我今天去学校。|学校|ɕ ɥ e˧˥ ɕ j aʊ˥˩
    zh|他是女人|是|ʂ ɨ˥˩
    zh|用iPhone|iPhone|aɪ f oʊ n
    yue|食飯|食飯|s ɪ˨ k̚ f aː˨ n
    th|ฉันทำขนม|ขนม|kʰ a˨˩ n o˩˩˦ m
    th|ตัวใหญ่|ตัว|t ua˧
    th|เสมอ|เสมอ|s a˨˩ m ɤː˩˩˦
"""


@pytest.mark.parametrize("row", SAID.strip().splitlines(), ids=str.strip)
def test_a_word_is_pronounced(row, variants):
    code, text, word, phones = row.strip().split("|")
    assert phones in variants(code, text)[word]


@pytest.mark.parametrize(
    ("code", "number", "words"),
    [
        ("es", "21", "veintiuna"),
        ("es", "1.500", "mil quinientos"),
        ("es", "3,5%", "tres coma cinco por ciento"),
        ("es", "2ª", "segunda"),
        ("es", "XIX", "diecinueve"),
        ("es", "$5", "cinco dólares"),
        ("es", "BBC", "be be ce"),
        ("gl", "1984", "mil novecentos oitenta e catro"),
        ("fr", "10 000", "dix mille"),
        ("fr", "1er", "premier"),
        ("fr", "XXe", "vingtième"),
        ("de", "1984", "neunzehnhundertvierundachtzig"),
        ("de", "3.", "dritten"),
        ("de", "10:30", "zehn Uhr dreißig"),
        ("de", "80er", "achtziger"),
        ("de", "3.5.2021", "dritter Mai zweitausendeinundzwanzig"),
        ("de", "z.B.", "zum Beispiel"),
        ("es", "12/05/2021", "doce de mayo de dos mil veintiuno"),
        ("es", "25°C", "veinticinco grados"),
        ("es", "28013", "dos ocho cero uno tres"),
        ("it", "12,50", "dodici cinquanta"),
        ("fr", "14h30", "quatorze heures trente"),
        ("pt-BR", "R$5", "cinco reais"),
        ("ru", "2,5", "два целых пять"),
        ("en", "VIII", "the eighth"),
        ("en", "$5 million", "five million dollars"),
        ("zh", "3", "三"),
        ("yue", "2", "兩"),
        ("zh", "2021", "二 零 二 一"),
        ("zh", "¥5", "五 元"),
        ("zh", "５０％", "百分之五十"),
        ("ja", "1,000", "せん"),
        ("ja", "¥500", "ごひゃくえん"),
        ("th", "฿5", "ห้าบาท"),
        ("zh", "50%", "百分之五十"),
        ("th", "21", "ยี่สิบเอ็ด"),
        ("ja", "300", "さんびゃく"),
    ],
)
def test_a_number_is_one_word_that_is_read_aloud(code, number, words, read):
    (word,) = read(code, number).words
    spelt = [each.pronunciations for each in read(code, words).words]
    assert word.label == number.rstrip(".")
    assert sum((variants[0].phones for variants in spelt), ()) in dict(word.pronunciations)


@pytest.mark.parametrize(
    ("code", "text", "count"),
    [
        ("it", "è", 1),
        ("zh", "25", 1),
        ("zh", "10", 1),
        ("de", "GmbH", 1),
        ("fr", "1er", 1),
        ("ja", "1,000円", 1),
    ],
)
def test_a_word_has_no_variant_that_nobody_says(code, text, count, read):
    assert len(read(code, text).words[0].pronunciations) == count


def test_a_unit_is_not_the_ending_of_an_ordinal(variants):
    assert variants("de", "5km")["5km"].isdisjoint(variants("de", "fünftem")["fünftem"])


def test_a_chuvash_word_may_be_typed_with_latin_look_alikes(variants):
    assert variants("cv", "çĕнĕ")["çĕнĕ"] == variants("cv", "ҫӗнӗ")["ҫӗнӗ"]


@pytest.mark.parametrize(
    ("code", "text"),
    [("zh", "ni3 hao3"), ("yue", "我哋今日send email"), ("cs", "strč prst skrz krk")],
)
def test_text_that_was_read_gets_no_warning(code, text, read):
    assert not read(code, text).warning


@pytest.mark.parametrize(
    ("code", "text", "stressed"),
    [
        ("en", "record blorfication", "R AH0 K AO1 R D|B L ER0 F AH0 K EY1 SH AH0 N"),
        ("en", "21 goats'", "T W EH1 N T IY0 W AH1 N|G OW1 T S"),
        (
            "es",
            "casa papel línea país náutico",
            "k ˈa s a|p a p ˈe l|l ˈi n e a|p a ˈi s|n ˈa w t i k o",
        ),
        ("es", "fácilmente", "f ˌa θ i l m ˈe n t e"),
        ("gl", "falou cantan", "f a l ˈo w|k ˈa n t a ŋ"),
        ("fr", "maison", "m ɛ z ˈɔ̃"),
        ("it", "tavola", "t ˈa v o l a"),
    ],
)
def test_stress_is_kept_beside_bare_phones(code, text, stressed, read):
    transcript = read(code, text)
    assert [" ".join(word.stressed[0]) for word in transcript.words] == stressed.split("|")
    assert not any(mark in phone for phone in transcript.phones for mark in "ˈˌ012")


@pytest.mark.parametrize(
    ("asked", "code"),
    [
        *[(asked, "es") for asked in ("es", "ES", "spa", "Spanish", "español", "es_ES.UTF-8")],
        ("es-MX", "es-419"),
        ("pt_br", "pt-BR"),
        ("zh-CN", "zh"),
        ("zh-Hant-HK", "yue"),
        ("sv-SE", "sv"),
        ("en-GB", "en"),
        ("Norwegian", "nb"),
        ("Brazilian Portuguese", "pt-BR"),
        ("Portuguese (Brazil)", "pt-BR"),
        ("de_DE@euro", "de"),
    ],
)
def test_a_language_has_its_usual_names(asked, code):
    assert language_code(asked) == code


@pytest.mark.parametrize(("asked", "nearest"), [("spanihs", "es"), ("jap", "ja"), ("ge", "de")])
def test_an_unknown_language_gets_the_nearest(asked, nearest):
    with pytest.raises(HtksegError, match=rf"no language '{asked}'; the nearest .*\b{nearest} \("):
        language_code(asked)


@pytest.mark.parametrize("asked", ["zh-nan", "Irish-English", "Latin-American"])
def test_a_language_is_not_taken_for_the_first_part_of_its_name(asked):
    with pytest.raises(HtksegError, match="no language"):
        language_code(asked)


def test_five_languages_need_no_extra_and_every_file_is_valid():
    extras = {language.code: language.extra for language in list_languages()}
    assert [extras[code] for code in ("en", "es", "gl", "fr", "de")] == [*[""] * 4, "espeak"]
    assert all(load_language(code).language == code for code in extras)


def test_every_espeak_language_says_a_number_or_a_word_in_the_ipa():
    pytest.importorskip("espeakng_loader")
    for language in list_languages():
        if language.extra == "espeak":
            transcript = language_pronouncer(language.code)("tama 7")
            phones = transcript.phones - {"spn"}
            assert phones, language.code
            assert all(map(describe_ipa, phones)), language.code


@pytest.mark.parametrize(
    ("code", "text", "warning"),
    [
        ("es", "Привет, как дела", "script Cyrillic, which the language 'es' cannot read"),
        ("en", "東京へ行きます", "script Kana.* try --language ja"),
        ("de", "東京", r"script Han \(Chinese characters\)"),
        ("ru", "this is English", "script Latin"),
        ("es", "☃ ☃", "no word could be pronounced"),
        ("es", "sí ☃ ☃", "most words could not be pronounced"),
        ("my", "မြန်မာစာ သည် ခက်ခဲ သည်", "hardly any vowels"),
    ],
)
def test_text_that_cannot_be_read_gets_a_warning(code, text, warning, read):
    assert re.search(warning, read(code, text).warning)


@pytest.mark.parametrize("code", ["en", "es", "fr", "de", "ja", "zh", "th"])
def test_any_text_gives_words_with_phones_or_a_message(code, read):
    alphabet = "asXIé1２0 '’-.,:%€º[]+ˈ\u0301\u00ad\n私はっー、三ｶﾞ学เกา่ๆ์"
    rng = random.Random(code)
    for _ in range(150):
        with suppress(AlignmentError):
            for word in read(code, "".join(rng.choices(alphabet, k=rng.randint(1, 8)))).words:
                assert word.label.strip()
                assert word.pronunciations
                assert all(own.phones and all(own.phones) for own in word.pronunciations)


def test_a_variant_that_needs_a_pause_is_less_likely(read):
    variants = read("es", "la vaca").words[1].pronunciations
    assert [(own.phones[0], own.probability) for own in variants] == [("β", 1), ("b", 0.1)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("昨日、東京で本を買いました。", "昨日 東京 で 本 を 買いました"),
        ("これはペンです。", "これ は ペン です"),
        ("わたしは がくせいです", "わたしは がくせいです"),
    ],
)
def test_japanese_is_split_into_words_unless_its_writer_did_that(text, words, read):
    assert [word.label for word in read("ja", text).words] == words.split()


def test_one_foreign_word_is_only_out_of_vocabulary(read):
    transcript = read("de", "Wir fliegen nach 東京")
    assert (transcript.unknown, transcript.warning) == (("東京",), "")


def test_without_its_extra_japanese_reads_kana_and_names_the_command_for_kanji(monkeypatch):
    monkeypatch.setitem(sys.modules, "fugashi", None)
    read = language_pronouncer("ja")
    words = read("ファンです。 がっこう").words
    assert [" ".join(w.pronunciations[0].phones) for w in words] == ["ɸ a n d e s ɯ", "ɡ a kː oː"]
    with pytest.raises(AlignmentError, match=r"kanji.*pip install fugashi unidic-lite"):
        read("学校へ")


@pytest.mark.parametrize(("code", "module"), [("zh", "rjieba"), ("th", "pythainlp")])
def test_a_missing_extra_gets_its_command(code, module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(HtksegError, match=f"Run: pip install .*{module}"):
        language_pronouncer(code)


def test_the_install_commands_name_the_packages_of_the_extras():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    declared = project["project"]["optional-dependencies"]
    for extra, packages in PACKAGES.items():
        assert [name.partition(">=")[0] for name in declared[extra]] == list(packages)


def test_a_language_is_one_file(tmp_path):
    path = tmp_path / "tok.yaml"
    rules = "guess:\n  - rules: '{t o k i p n a} -> {t o k i p n a}'\n"
    path.write_text(f"name: Toki Pona\nstress_rule: first\n{rules}", "utf-8")
    assert language_pronouncer(path)("pona").words[0].stressed == (("p", "ˈo", "n", "a"),)
    path.write_text(f"{rules}stres_rule: first\n", "utf-8")
    with pytest.raises(InputError, match=r"tok.yaml, line 3: unknown key 'stres_rule'"):
        load_language(path)


def test_french_est_after_a_pronoun_is_the_verb(variants):
    found = variants("fr", "c'est n'est")
    assert not any(phones.endswith("s t") for own in found.values() for phones in own)
