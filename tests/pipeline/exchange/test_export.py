import shlex
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

import htkseg
from htkseg.core.hmm import SHORT_PAUSE
from htkseg.formats.mmf_names import NAME, escape_name, unescape_name
from htkseg.text.lexicon import load_lexicon
from tests.synthetic import pronouncer_of

# IPA and X-SAMPA, with everything that HTK treats specially.
RESPELLED = {"SH": "ʃ", "R": "r\\", "B": "3:", "OY": '"OI', "F": "f_-", "L": "l_+", "N": "'n"}
TEXT = "the boy found a yellow shell"
STEPS = "flat_start, {reestimate: 6}, add_short_pause, realign"
EAGER = "{least_gain: 100, least_frames: 20}"  # or so small a corpus grows no tree
TRAINED_AS = {
    "default": "extends: default",
    "bansal": "extends: bansal",
    "baseline": "extends: htk-baseline",
    "triphones": f"extends: bansal\ntrain: [{STEPS}, {{triphones: {EAGER}}}]",
    "biphones": f"extends: bansal\ntrain: [{STEPS}, {{biphones: {EAGER}}}]",
    "energy": "extends: bansal\nfeatures: {kind: MFCC_E_D, normalise: speaker}",
}


@pytest.fixture(scope="module")
def lexicon(example_corpus, tmp_path_factory):
    texts = (path.read_text().lower().split() for path in example_corpus.rglob("*.txt"))
    cmudict, path = load_lexicon("cmudict"), tmp_path_factory.mktemp("lexicon") / "mixed.dict"
    lines = [
        f"{word}\t{' '.join(RESPELLED.get(phone, phone.lower()) for phone in variant.phones)}\n"
        for word in sorted({word.strip(".,?!") for text in texts for word in text})
        for variant in cmudict.lookup(word)
    ]
    path.write_text("".join([*lines, "café\tk ae ʃ\n", "'em\tah m\n"]), "utf-8")
    return path


@pytest.fixture(scope="module", params=TRAINED_AS)
def exported(request, example_corpus, lexicon, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    recipe = folder / "recipe.yaml"
    recipe.write_text(TRAINED_AS[request.param])
    model = htkseg.train_model(example_corpus, recipe=recipe, engine="builtin", lexicon=lexicon)
    htkseg.export_model(model, folder / "htk")
    assert request.param.endswith("phones") == ("-aa" in (folder / "htk/hmmlist").read_text())
    return model, folder / "htk"


@pytest.fixture
def recording(example_corpus):
    return example_corpus / "bass/bass_01.flac"


def run_readme(htk, folder, recording, words):
    """The phones and start times that the README's command gives."""
    soundfile.write(folder / "speech.wav", *soundfile.read(recording, dtype="int16"))
    (folder / "speech.lab").write_text("".join(f"{escape_name(word)}\n" for word in words))
    lines = (folder / "README.txt").read_text("utf-8").splitlines()
    tool, *arguments = shlex.split(next(line for line in lines if line.startswith("    HVite")))
    subprocess.run([htk / tool, *arguments], cwd=folder, check=True)
    rows = [line.split() for line in (folder / "aligned.mlf").read_bytes().splitlines()[2:-1]]
    return [(unescape_name(NAME.fullmatch(row[2])), int(row[0]) / 1e7) for row in rows]


def test_import_restores_the_alignments(exported, small_corpus):
    model, folder = exported
    imported = htkseg.import_model(folder)
    assert imported.phones == model.phones
    assert pronouncer_of(imported).lexicon.to_text().count("café") == 1
    before, after = (
        htkseg.align_corpus(small_corpus, model=m, engine="builtin") for m in (model, imported)
    )
    for one, other in zip(before.outcomes, after.outcomes, strict=True):
        assert other.segmentation.labels == one.segmentation.labels
        assert other.segmentation.times == pytest.approx(one.segmentation.times, abs=1e-4)


def test_every_context_keeps_its_states(exported):
    def centres(model):
        hmms = model._trained.hmms
        stream = hmms.streams[0]
        firsts = stream.means[stream.offsets[[unit.states[0] for unit in hmms.units]], 0]
        if hmms.contexts is None:
            return firsts
        neighbours = [n for phone, n in hmms.phone_numbers.items() if phone != SHORT_PAUSE] + [-1]
        return firsts[hmms.contexts.table[neighbours][..., neighbours]]

    model, folder = exported
    np.testing.assert_allclose(centres(htkseg.import_model(folder)), centres(model), atol=1e-5)


def test_htks_files_alone_hold_the_model(exported, recording, tmp_path):
    model, folder = exported
    bare = shutil.copytree(folder, tmp_path / "bare", ignore=shutil.ignore_patterns("*.model"))
    found = htkseg.import_model(bare).align(recording, TEXT, refine=False)
    wanted = model.align(recording, TEXT, refine=False)
    assert len(found.times) == len(wanted.times)
    assert np.median(abs(found.times - wanted.times)) <= 0.01


def test_the_readmes_command_aligns_as_we_do(htk, exported, recording, tmp_path):
    model, folder = exported
    rows = run_readme(htk, shutil.copytree(folder, tmp_path / "htk"), recording, TEXT.split())
    rows = [row for row in rows if row[0] not in ("sil", "sp")]
    wanted = [phone for phone in model.align(recording, TEXT, refine=False).phones if phone.label]
    names = [name for name, _ in rows]
    if model._trained.hmms.contexts:
        names = [name.split("-")[-1].split("+")[0] for name in names]
        names = [name.replace("_plus", "+").replace("_minus", "-") for name in names]
    assert names == [phone.label for phone in wanted]
    features = model._trained.recipe.features
    errors = [abs(t + features.origin - p.start) for (_, t), p in zip(rows, wanted, strict=True)]
    assert np.mean(np.array(errors) <= 0.02) >= (0.8 if features.normalise == "speaker" else 0.9)


@pytest.fixture(scope="module")
def phone_model(small_corpus, tmp_path_factory):
    corpus = tmp_path_factory.mktemp("phones")
    shutil.copyfile(small_corpus / "bass/bass_01.flac", corpus / "a.flac")
    (corpus / "a.lab").write_text("ð ə b ɔɪ f aʊ n d ə j ɛ l oʊ ʃ ɛ l", "utf-8")
    return htkseg.train_model(corpus, corpus / "ipa.model", phones=True), corpus / "ipa.model"


def test_a_model_of_phones_has_them_as_its_words(htk, phone_model, recording, tmp_path):
    htkseg.export_model(phone_model[0], tmp_path)
    rows = run_readme(htk, tmp_path, recording, ["ð", "ə", "_sil_", "_unk_", "ʃ"])
    assert [name for name, _ in rows] == ["sil", "ð", "ə", "sil", "spn", "ʃ", "sil"]


def test_a_model_that_htk_trained_on_normalised_speakers_is_exported(htk, small_corpus, tmp_path):
    (recipe := tmp_path / "recipe.yaml").write_text(
        "extends: bansal\nfeatures: {normalise: speaker}\ntrain: [flat_start, reestimate: 1]"
    )
    ours, theirs = (
        htkseg.train_model(small_corpus, recipe=recipe, engine=name) for name in ("builtin", "htk")
    )
    scales = [model._trained.average_norm.scale for model in (ours, theirs)]
    assert scales[1] == pytest.approx(scales[0], rel=0.01)
    htkseg.export_model(theirs, tmp_path / "htk")
    assert (tmp_path / "htk/hmmlist").is_file()


def test_a_model_on_cmudict_takes_it_along(example_model, run_cli, tmp_path):
    run = run_cli("model", "export", example_model, "-o", tmp_path)
    assert run.status == 0 and "cannot normalise by speaker" in run.stderr
    assert "\nzebra\t1.0\tZ IY B R AH sil\n" in (tmp_path / "dict").read_text()
    assert "TARGETKIND = MFCC_0_D_A_Z\n" in (tmp_path / "config").read_text()


def test_the_users_files_are_kept(phone_model, run_cli, tmp_path):
    (tmp_path / "dict").write_text("mine")
    command = ("model", "export", phone_model[1], "-o", tmp_path)
    run = run_cli(*command)
    assert run.status == 2 and "dict: exists; use --overwrite" in run.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert run_cli(*command, "--overwrite").status == 0
    assert run_cli(*command).status == 0  # nothing would change


def test_an_edited_config_outranks_the_companion(phone_model, tmp_path):
    htkseg.export_model(phone_model[0], tmp_path)
    with (tmp_path / "config").open("a") as config:
        config.write("PREEMCOEF = 0.5\n")
    recipe = htkseg.import_model(tmp_path).info()["recipe"]
    assert (recipe["name"], recipe["features"]["preemphasis"]) == ("imported", 0.5)
