"""The shipped network, wherever a model can be used. The speech is synthetic."""

import io
import json
import shutil
import zipfile

import numpy as np
import pytest

import htkseg
from htkseg.core.resources import DATA, MODELS
from htkseg.formats.labels import read_labels
from htkseg.phones.alphabets import to_ipa
from htkseg.phones.phonetics import describe_ipa
from htkseg.recipe.loading import load_recipe

REFERENCE = DATA / "example" / "reference"
AUDIO = DATA / "example" / "corpus" / "bass" / "bass_01.flac"
TEXT = AUDIO.with_suffix(".txt").read_text()
TRUTH = [
    phone for phone in read_labels(REFERENCE / "bass/bass_01.TextGrid", "phones") if phone.label
]


@pytest.fixture(scope="module")
def universal():
    return htkseg.load_model("universal")


def spoken(segmentation):
    return [phone for phone in segmentation.phones if phone.label]


def share_near(phones, seconds=0.03):
    return np.mean([abs(a.start - b.start) <= seconds for a, b in zip(phones, TRUTH, strict=True)])


def test_it_is_small_and_says_what_it_was_made_from(universal):
    info = universal.info()
    assert (MODELS / "universal.model").stat().st_size < 10e6
    assert (info["format_version"], info["licence"], info["gaussians"]) == (2, "CC-BY-4.0", 0)
    assert any("LibriSpeech" in source for source in info["training_data"])


def test_the_shipped_file_has_the_recipe_that_would_rebuild_it(universal):
    assert universal._trained.recipe == load_recipe(DATA.parent / "tools/universal/recipe.yaml")


@pytest.mark.parametrize(
    "spell",
    [str, str.lower, lambda phone: to_ipa(phone, "arpabet")],
    ids=["ARPAbet", "lower case", "IPA"],
)
def test_any_alphabet_aligns_and_keeps_its_symbols(universal, spell):
    labels = [spell(phone.label) for phone in TRUTH]
    found = spoken(universal.align(AUDIO, " ".join(labels), phones=True))
    assert [phone.label for phone in found] == labels
    assert share_near(found) > 0.8


@pytest.mark.parametrize("name", ["spanish", "galician", "french", "japanese-atr", "timit"])
def test_each_shipped_phone_set_maps_onto_it(name):
    recipe = load_recipe(name)
    ipa = recipe.ipa_of(recipe.phones)
    assert all(describe_ipa(ipa[phone]) for phone in {*recipe.phones} - {*recipe.silence})
    expected = {"galician": ("C", "tʃ"), "french": ("Z", "ʒ"), "japanese-atr": ("y", "j")}
    phone, sound = expected.get(name, ("b", "b"))
    assert ipa[phone] == sound


def test_a_wrong_phone_scores_worse_than_the_right_one(universal):
    labels = [phone.label for phone in TRUTH]
    place = max(range(len(TRUTH)), key=lambda i: TRUTH[i].duration * (len(labels[i]) == 2))
    right = spoken(universal.align(AUDIO, " ".join(labels), phones=True))
    labels[place] = "F"
    wrong = spoken(universal.align(AUDIO, " ".join(labels), phones=True))
    assert wrong[place].score < right[place].score <= 0
    assert all(word.score < 0 for word in universal.align(AUDIO, TEXT).words if word.label)


def test_a_result_does_not_depend_on_the_rest_of_the_corpus(universal, small_corpus):
    outcomes = htkseg.align_corpus(small_corpus, model=universal).outcomes
    (found,) = (each.segmentation for each in outcomes if each.file == "bass/bass_01.flac")
    assert found.times == pytest.approx(universal.align(AUDIO, TEXT).times, abs=1e-4)


def test_it_is_saved_whole(universal, tmp_path):
    universal.save(tmp_path / "copy.model")
    assert (tmp_path / "copy.model").read_bytes() == (MODELS / "universal.model").read_bytes()


def test_htk_is_refused_by_name(small_corpus, tmp_path):
    with pytest.raises(htkseg.HtksegError, match=r"'universal' is a neural.*--from universal"):
        htkseg.export_model("universal", tmp_path / "htk")
    with pytest.raises(htkseg.HtksegError, match=r"'universal' is a neural.*htk engine"):
        htkseg.align_corpus(small_corpus, model="universal", engine="htk")
    assert not (tmp_path / "htk").exists()


def test_check_finds_no_phone_that_it_lacks(corpus):
    (corpus / "bass/bass_01.txt").write_text("ǂ ɮ ɶ̃ː q͡χʼ a")
    for path in [*corpus.glob("alto/*"), *corpus.glob("bass/bass_02.*")]:
        path.unlink()
    assert not htkseg.check_corpus(corpus, model="universal", phones=True).failed


@pytest.mark.parametrize("garbage", ["phone-loop", "classes", "merged", "one-state", "trained"])
def test_it_spots_a_keyword(universal, tmp_path, garbage):
    words = read_labels(REFERENCE / "bass/bass_01.TextGrid", "words")
    word = max((word for word in words if word.label), key=lambda word: word.duration)
    shutil.copy(AUDIO, tmp_path)
    (tmp_path / "bass_01.txt").write_text(word.label)
    (found,) = htkseg.spot_keywords(tmp_path, model=universal, garbage=garbage).keywords
    assert (found.start, found.end) == pytest.approx((word.start, word.end), abs=0.08)


def test_it_times_another_aligners_phones_again(universal, tmp_path):
    shutil.copy(AUDIO, tmp_path)
    rows = (f"{(p.start + 0.06) * 1e7:.0f} {(p.end + 0.06) * 1e7:.0f} {p.label}" for p in TRUTH)
    (late := tmp_path / "late").mkdir()
    (late / "bass_01.lab").write_text("\n".join(rows))
    (outcome,) = htkseg.refine_labels(tmp_path / AUDIO.name, late, model=universal).outcomes
    assert share_near(spoken(outcome.segmentation)) > 0.8


def changed(tmp_path, change):
    path = tmp_path / "stranger.model"
    with zipfile.ZipFile(MODELS / "universal.model") as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return path


@pytest.mark.parametrize(
    ("member", "change"),
    [
        ("network/late.0.mix", lambda array: array[:, :-1]),
        ("network/coarse.dilations", lambda array: array * 10**6),
        ("network/first", lambda array: array.astype(object)),
        ("outputs/output", lambda array: array[:-1]),
        ("outputs/bias", lambda array: array * np.nan),
        ("outputs/priors", lambda array: array * 0),
        ("outputs/units", lambda array: np.array(["?"] * len(array))),
    ],
)
def test_a_strangers_network_is_checked(tmp_path, member, change):
    def edit(name, data):
        if name == f"{member}.npy":
            np.save(edited := io.BytesIO(), change(np.load(io.BytesIO(data))))
            return edited.getvalue()
        return data

    with pytest.raises(htkseg.InputError, match=r"stranger\.model: the model is damaged"):
        htkseg.load_model(changed(tmp_path, edit))


def test_a_network_needs_its_own_frames(tmp_path):
    def edit(name, data):
        if name.endswith(".json"):
            (description := json.loads(data))["recipe"]["features"]["shift_ms"] = 5
            return json.dumps(description)
        return data

    with pytest.raises(htkseg.InputError, match="inconsistent features"):
        htkseg.load_model(changed(tmp_path, edit))
