import pytest

from htkseg.core.resources import DATA
from htkseg.formats.labels import read_labels
from htkseg.recipe.loading import load_recipe
from htkseg.text.letter_to_sound import sound_out
from htkseg.text.sound_rules import parse_rules
from tests.synthetic import reader_of, synthetic_corpus

RULES = parse_rules((DATA / "lexicons" / "japanese.g2p").read_text("utf-8"), "japanese.g2p")
WORDS = ["きかい", "motto", "デキタ", "gozaimasu"]


@pytest.mark.parametrize(
    ("spellings", "phones"),
    [
        ("とうきょう トーキョー Tōkyō Tôkyô toukyou", "t oo k y oo"),
        ("しんぶん shimbun sinbun", "sh i N b u N"),
        ("まっちゃ マッチャ matcha mattya", "m a Q ch a"),
        ("ざっし zasshi zassi", "z a ssh i"),
        ("いっしょう isshō issyô", "i ssh oo"),
        ("まっすぐ massugu", "m a ss u g u"),
        ("きんえん kin'en kin’en", "k i N e N"),
        ("ふじ fuji huzi", "h u z i"),
        ("じゅう jū zyuu", "z y uu"),
        ("つち tsuchi tuti", "ts u ch i"),
        ("こんにちは konnichiwa", "k o N n i ch i w a"),
        ("パーティー", "p aa t ii"),
        ("ファン fan", "h a N"),
        ("を wo", "o"),
    ],
)
def test_every_script_gives_the_same_phones(spellings, phones):
    for spelling in spellings.split():
        assert " ".join(sound_out(spelling, RULES)[0].phones) == phones


def test_every_kana_is_read_into_the_48_models():
    recipe = load_recipe("japanese-atr")
    assert len({*recipe.phones, "+"}) == 48
    assert set(recipe.classes_of(recipe.phones)) == set(recipe.phones) >= RULES.phones
    for code in range(ord("ぁ"), ord("ゔ") + 1):
        assert sound_out(chr(code), RULES)
        assert sound_out(chr(code + ord("ァ") - ord("ぁ")), RULES)
    assert not sound_out("機械", RULES)


@pytest.mark.parametrize(
    ("text", "phones", "converted"),
    [
        ("きかい", "k i k a i", "k0 Ui k a i"),
        ("gozaimasu", "g o z a i m a s u", "g0 o z a i m a s Uu"),
        ("motto", "+ m o Q t o +", "m0 o Q t0 o"),
        ("dekita", "d e k i t a", "d0 e k Ui t a"),
    ],
)
def test_the_reports_label_conversion(text, phones, converted):
    for source, of_phones in (text, False), (phones, True), (converted, True):
        words = reader_of("japanese-atr", of_phones)(source).words
        said = [
            phone for word in words for variant in word.pronunciations for phone in variant.phones
        ]
        assert said == converted.split()


def test_both_recipes_have_the_reports_front_end():
    features = load_recipe("japanese-atr").features
    assert (features.size, features.rate, features.shift_ms) == (26, 12000, 5)
    assert load_recipe("japanese-atr-9").features == features


@pytest.mark.parametrize("labelled", [False, True])
@pytest.mark.parametrize("engine", ["builtin", "htk"])
def test_aligns_synthetic_speech(engine, labelled, request, run_cli, tmp_path):
    if engine == "htk":
        request.getfixturevalue("htk")
    corpus, out = tmp_path / "corpus", tmp_path / "out"
    truth = synthetic_corpus(corpus, "japanese-atr", WORDS * 4)
    options = ["--engine", engine, *(["--labels", truth] if labelled else [])]
    run = run_cli("align", corpus, "--recipe", "japanese-atr", "-o", out, *options)
    assert run.status == 0, run.stderr
    errors = []
    for path in sorted(truth.iterdir()):
        true, found = read_labels(path, "phones"), read_labels(out / path.name, "phones")
        assert [phone.label for phone in found] == [phone.label for phone in true]
        errors += [abs(a.start - b.start) for a, b in zip(true[1:], found[1:], strict=True)]
    assert sum(error < 0.03 for error in errors) / len(errors) > (0.9 if labelled else 0.5)
