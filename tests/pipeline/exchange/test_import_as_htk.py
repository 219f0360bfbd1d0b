"""Configs and dictionaries mean to `model import` what they mean to HTK's own tools."""

import subprocess

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

import htkseg
from htkseg.formats.htk_dictionary import parse_dictionary_line
from htkseg.formats.mmf_names import escape_name
from tests.pipeline.exchange.test_import_htk import CONFIG, variants, write_models

PROSODYLAB = """\
HCompV: {F: 0.01}
HCopy: {ENORMALIZE: T, NUMCHANS: 24, SOURCEFORMAT: WAVE,
  TARGETKIND: MFCC_D_A_0, TARGETRATE: 100000.0, USEHAMMING: F, WINDOWSIZE: 250000.0}
HERest: {NUMCHANS: 20}
phoneset: [a, b]
samplerate: 22050
"""
# The dictionary, a word as a transcript for HTK has it, that word itself, and its phones.
DICTIONARIES = [
    ("AB a b\n#BA b a\n", "#BA", "#BA", "b a"),
    ("AB a b\nA_B a # b\n", "A_B", "A_B", "a # b"),
    ("AB a b\nPAUSE [] #\n", "PAUSE", "PAUSE", "#"),
    ('AB a b\n"A B" b a\n', '"A B"', "A B", "b a"),
    ("AB a b\n'BB' b b\n", "BB", "BB", "b b"),
    ("AB a b\nA\\.B b a\n", "A.B", "A.B", "b a"),
    ('AB a b\nA\\040B "[a b]" 0.5 "b" \\141\n', '"A B"', "A B", "b a"),
]


def features_of(model):
    return model._trained.recipe.features


def notes_of(model):
    return "\n".join(model.info()["notes"])


@pytest.fixture
def hvite(htk):
    """Align a second of noise with the models in a folder, and return HVite's process."""

    def run(folder, names, *words):
        soundfile.write(folder / "s.wav", np.random.default_rng(0).normal(0, 0.1, 16000), 16000)
        (folder / "s.lab").write_text("".join(f"{word}\n" for word in words))
        (folder / "s.list").write_text(names.replace(" ", "\n") + "\n")
        (folder / "wav").write_text("SOURCEFORMAT = WAV\n")
        command = [
            "-D",
            "-a",
            "-m",
            "-C",
            "wav",
            "-C",
            "config",
            "-H",
            "macros",
            "-H",
            "hmmdefs",
            "dict",
            "s.list",
            "s.wav",
        ]
        done = subprocess.run([htk / "HVite", *command], cwd=folder, capture_output=True, text=True)
        rows = [] if done.returncode else (folder / "s.rec").read_text().splitlines()
        return done.stdout + done.stderr, " ".join(row.split()[2] for row in rows)

    return run


@pytest.mark.parametrize(
    "line", ["#include front", '# include "front"', "NUMCHANS = 22 #include 'front' # more"]
)
def test_an_included_file_is_read(tmp_path, line):
    front = "NUMCHANS = 26\nUSEPOWER = T\nNUMCEPS = 5\n"
    config = f"{CONFIG}{line}\n#included below\nNUMCEPS = 12\n"
    found = features_of(
        htkseg.import_model(write_models(tmp_path, "sil a", config=config, front=front))
    )
    assert (found.channels, found.use_power, found.cepstra) == (26, True, 12)


def test_a_config_may_be_only_an_include(tmp_path):
    write_models(tmp_path, "sil a", config="#include a\n#include b\n", a=CONFIG, b="TARGETRATE=5e4")
    assert features_of(htkseg.import_model(tmp_path)).shift_ms == 5


@pytest.mark.parametrize(
    ("front", "message"),
    [("\nUSEPOWER = 3", "front, line 2: USEPOWER"), ("#include config", "includes itself")],
)
def test_a_fault_in_an_included_file_is_named(tmp_path, front, message):
    write_models(tmp_path, "sil a", config=f"{CONFIG}#include front\n", front=front)
    with pytest.raises(htkseg.InputError, match=message):
        htkseg.import_model(tmp_path)


def test_a_config_without_the_models_energy_gets_a_warning(tmp_path):
    model = htkseg.import_model(write_models(tmp_path, "sil a", "MFCC_E"))
    assert features_of(model).kind == "MFCC_E"
    assert "WARNING: TARGETKIND in config is MFCC_0, but the models are MFCC_E" in notes_of(model)
    assert "WARNING" not in notes_of(
        htkseg.import_model(write_models(tmp_path, "sil a", "MFCC", 12))
    )


def test_a_key_that_htk_ignores_is_noted(tmp_path):
    model = htkseg.import_model(write_models(tmp_path, "sil a", config=f"{CONFIG}ENORMALIZE = F\n"))
    assert features_of(model).normalise_energy
    assert "ENORMALIZE in config is ignored" in notes_of(model) and "ENORMALISE" in notes_of(model)


def test_a_folder_of_prosodylab_aligner(tmp_path):
    folder = write_models(tmp_path / "eng", "sil sp a b", "MFCC_D_A_0", 39, PROSODYLAB)
    (folder / "config").rename(folder / "config.yaml")
    (tmp_path / "eng.dict").write_text("AB a b\n'BA b a\n")
    model = htkseg.import_model(folder)
    found = features_of(model)
    assert (found.rate, found.channels, found.hamming) == (22050, 24, False)
    assert variants(model, "'ba") == ["b a"]


@pytest.mark.parametrize(("text", "_", "word", "phones"), DICTIONARIES)
def test_a_dictionary_has_quotes_and_escapes_and_no_comments(tmp_path, text, _, word, phones):
    model = htkseg.import_model(write_models(tmp_path, "# a b", dict=text))
    assert variants(model, word) == [phones.replace(" # ", " ").replace("#", "sil")]


def test_a_lexicon_with_comments_and_columns_is_still_understood(tmp_path):
    text = ";;; made by hand\n# of two phones\nAB a b # a name\nBA(2)\tb a\nvitamin b\ta b\n"
    model = htkseg.import_model(write_models(tmp_path, "# a b", dict=text))
    found = [variants(model, word) for word in ("ab", "ba", "vitamin b", "vitamin", "#")]
    assert found == [["a b"], ["b a"], ["a b"], [], []]


@given(st.text(st.characters(categories=["L", "P", "S", "Zs"], exclude_characters="("), min_size=1))
def test_any_word_reads_back_from_its_escaped_name(word):
    for written in escape_name(word), f'"{escape_name(word)}"':
        assert parse_dictionary_line(f"{written} 0.5 a", "a".__eq__) == (word, (("a",), 0.5))


def test_a_folder_of_sppas_is_read_through_its_phone_map(tmp_path):
    phone_map = {"monophones.repl": "aa A\nj dZ\ny j\nr r\\\ndx 4\nsil #\nsp +\n"}
    folder = write_models(tmp_path / "models/models-eng", "sil aa j y r dx", **phone_map)
    (tmp_path / "dict").mkdir()
    (tmp_path / "dict/eng.dict").write_text("# [] #\nyard [] j A r\\ 4\nyard(2) [] 4 A dZ\n")
    model = htkseg.import_model(folder)
    assert variants(model, "yard") == ["y aa r dx", "dx aa j"]
    assert "read through monophones.repl" in notes_of(model)


def test_a_phone_map_is_neither_a_dictionary_nor_a_list(tmp_path):
    write_models(tmp_path, "sil a b", **{"monophones.repl": "a a\nb b\nA a\nB b\nsil #\n"})
    model = htkseg.import_model(tmp_path)
    assert model.phones == ("a", "b", "spn") and "No dictionary was found" in notes_of(model)
    (tmp_path / "dict").write_text("AB A B\n")
    assert variants(htkseg.import_model(tmp_path), "ab") == ["a b"]


@pytest.mark.parametrize(("more", "across"), [("", False), ("ALLOWXWRDEXP = T\n", True)])
def test_forced_contexts_stay_inside_words_unless_allowed_out(tmp_path, more, across):
    write_models(tmp_path, "sil a b sil-a+b a+b a-b", config=f"{CONFIG}FORCECXTEXP = T\n{more}")
    assert htkseg.import_model(tmp_path)._trained.hmms.contexts.across_words == across


@pytest.mark.parametrize(("text", "written", "_", "phones"), DICTIONARIES)
def test_hvite_reads_these_dictionaries_so(hvite, tmp_path, text, written, _, phones):
    assert hvite(write_models(tmp_path, "# a b", dict=text), "# a b", written)[1] == phones


def test_hvite_reads_these_configs_so(hvite, tmp_path):
    names, files = (
        "sil a b sil-a+b a-b+sil a+b a-b",
        {"dict": "AB a b\n", "front": "NUMCHANS = 26\n"},
    )
    config = f"{CONFIG}#include front\nENORMALIZE = F\nFORCECXTEXP = T\n"
    log, phones = hvite(write_models(tmp_path, names, config=config, **files), names, "AB", "AB")
    unused = [
        line.split()[1] for line in log.split("HTK Config")[-1].splitlines() if line[:1] == "#"
    ]
    assert "NUMCHANS" in log and unused == ["ENORMALIZE"]
    assert phones == "a+b a-b a+b a-b"
    log, _ = hvite(write_models(tmp_path, "a b", "MFCC_E"), "a b", "AB")
    assert "Incompatible sample kind" in log
