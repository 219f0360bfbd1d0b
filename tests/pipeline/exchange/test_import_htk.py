import shutil
import subprocess

import numpy as np
import pytest
import soundfile

import htkseg
from htkseg.core.hmm import NO_CONTEXT, SHORT_PAUSE, Hmm, HmmSet, Mixtures
from htkseg.formats.mmf import format_mmf
from htkseg.hmm.topology import left_to_right, short_pause_probability
from htkseg.text.lexicon import load_lexicon
from tests.synthetic import pronouncer_of

CONFIG = "TARGETKIND = MFCC_0\nTARGETRATE = 100000\nWINDOWSIZE = 250000\nSOURCERATE = 625\n"
PLP = """\
SOURCEFORMAT = WAV
TARGETKIND = PLP_0_D_A_Z
TARGETRATE = 100000.0
WINDOWSIZE = 250000.0
ZMEANSOURCE = T
USEPOWER = T
"""


def write_models(folder, names, kind="MFCC_0", size=13, config=CONFIG, **files):
    """HMM number `n` of `names` has one state, whose means are all `n`."""
    names = names.split()
    means = np.repeat(np.arange(len(names), dtype=float)[:, None], size, axis=1)
    models = {name: Hmm((number,), 0) for number, name in enumerate(names)}
    stream = Mixtures.single(means, np.ones_like(means))
    hmms = HmmSet(models, (left_to_right(1, 0.6),), (stream,), np.full(size, 0.01))
    macros, _, rest = format_mmf(models, hmms, kind).partition("~t")
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in (
        {"macros": macros, "hmmdefs": f"~t{rest}", "config": config} | files
    ).items():
        (folder / name).write_text(text, "utf-8")
    return folder


def chosen(hmms, *phones):
    """Which of the written HMMs models the middle one of three phones."""
    place = tuple(NO_CONTEXT if p is None else hmms.phone_numbers[p] for p in phones)
    return hmms.streams[0].means[hmms.units[hmms.contexts.table[place]].states[0], 0]


def variants(model, word):
    return [" ".join(variant.phones) for variant in pronouncer_of(model).lexicon.lookup(word)]


@pytest.fixture
def p2fa(tmp_path):
    folder = tmp_path / "model"
    for rate in 8000, 11025, 16000:
        config = f"{PLP}SOURCERATE = {1e7 / rate}\n"
        write_models(folder / str(rate), "AH0 AH1 B M lg sil sp", "PLP_0_D_A_Z", 39, config)
    (folder / "monophones").write_text("AH0\nAH1\nB\nM\nlg\nsil\nsp\n")
    (folder / "dict").write_text(
        "\\'EM  AH0 M\nBUM  B AH1 M\nBUM  B AH0 M\nZOO  Z UW1\nsp  sp\n{LG}  lg\n{SL}  sil\n"
    )
    return folder


@pytest.mark.parametrize(
    ("inner", "options", "rate"),
    [("", [], 16000), ("", ["--rate", 8000], 8000), ("11025", [], 11025)],
)
def test_a_p2fa_folder_aligns(p2fa, run_cli, small_corpus, tmp_path, inner, options, rate):
    run = run_cli("model", "import", p2fa / inner, "-o", tmp_path / "m", *options)
    assert run.status == 0 and f"PLP_0_D_A_Z at {rate} Hz" in run.stderr
    assert "the models lack UW1 Z" in run.stderr.replace(",", "")
    model = htkseg.load_model(tmp_path / "m")
    assert variants(model, "bum") == ["B AH1 M", "B AH0 M"]
    result = model.align(small_corpus / "bass/bass_01.flac", "'em {LG} {SL} sp zoo")
    assert [label for label in result.labels if label] == ["AH0", "M", "lg", "spn"]


def test_the_htk_books_layout_and_dictionary(tmp_path):
    for number in 9, 10:
        write_models(tmp_path / f"hmm{number}", "sil sp ax s" + " t" * (number == 10))
        (tmp_path / f"hmm{number}/config").rename(tmp_path / "wav.cfg")
    (tmp_path / "words").write_text(
        "A ax sp\nA ax sil\nAT [at] 0.5 ax1 t sp\nSENT-END [] sil\nSILENCE s ax s sp\n"
        "SAT s+ax s-ax+t ax-t sp\nsilence sil\nAS ax s sp\nUS ax s sp\n!NULL []\n"
    )
    model = htkseg.import_model(tmp_path)
    found = [variants(model, word) for word in ("a", "at", "sat", "silence")]
    assert found == [["ax"], ["ax t"], ["s ax t"], ["s ax s"]]
    assert 0 < short_pause_probability(model._trained.hmms) < 1


def test_a_short_pause_that_can_only_be_skipped(tmp_path):
    state = '<BEGINHMM> <NUMSTATES> 3 <STATE> 2 ~s "s0"'
    with (write_models(tmp_path, "sil a") / "hmmdefs").open("a") as file:
        file.write(f'~h "sp" {state} <TRANSP> 3 0 0 1 0 0.6 0.4 0 0 0 <ENDHMM>')
    htkseg.import_model(tmp_path, tmp_path / "m")
    assert short_pause_probability(
        htkseg.load_model(tmp_path / "m")._trained.hmms
    ) == pytest.approx(1e-3)


def test_what_could_not_be_loaded_is_not_imported(tmp_path):
    path = write_models(tmp_path, "sil a") / "hmmdefs"
    path.write_text(path.read_text().replace("<MEAN> 13\n 0.00000000e+00", "<MEAN> 13\n 1e300"))
    with pytest.raises(htkseg.InputError, match="hmmdefs: cannot be used"):
        htkseg.import_model(tmp_path)


def test_phones_with_contexts_are_limited(tmp_path):
    ties = "".join(f"p{number} a\n" for number in range(800))
    with pytest.raises(htkseg.InputError, match="more than 800 phones"):
        htkseg.import_model(write_models(tmp_path, "sil a a-a+a", tiedlist=ties))


def test_word_internal_contexts_back_off(tmp_path):
    folder = write_models(tmp_path, "sil a b a-b+a a-b b+a a-c+a a-c+b b-c+b", ties="b-b+b a-b\n")
    hmms = htkseg.import_model(folder)._trained.hmms
    assert not hmms.contexts.across_words
    assert [chosen(hmms, *phones) for phones in ("aba", "bbb", "abc", "cba", "cbc")] == [
        3, 4, 4, 5, 2
    ]  # fmt: skip
    assert (chosen(hmms, "a", "b", None), chosen(hmms, None, "b", None)) == (4, 2)
    assert (chosen(hmms, *"bca"), chosen(hmms, *"ccb")) == (8, 7)


def test_cross_word_contexts_take_the_ends_for_silence(tmp_path):
    hmms = htkseg.import_model(write_models(tmp_path, "sil sp a-a+a sil-a+a a-a+sil"))._trained.hmms
    assert hmms.contexts.across_words and SHORT_PAUSE in hmms.phones
    assert (chosen(hmms, None, "a", "a"), chosen(hmms, "a", "a", None)) == (3, 4)
    hmms.validate(13)


def test_a_hyphen_in_one_monophone_is_no_context(tmp_path):
    model = htkseg.import_model(write_models(tmp_path, "SIL a t s t-s"))
    assert model.phones == ("a", "t", "s", "t-s", "spn")


def test_without_a_dictionary_cmudict_keeps_its_stress(tmp_path):
    phones = load_lexicon("cmudict", strip_stress=False).phones
    model = htkseg.import_model(write_models(tmp_path, " ".join(["sil", *phones]).lower()))
    assert variants(model, "zebra") == ["z iy1 b r ah0"]


def test_named_files_outrank_those_found(run_cli, tmp_path):
    other = write_models(tmp_path / "other", "sil x", listed="y x\n", words="hi y\n")
    folder = write_models(tmp_path / "found", "sil a", config="TARGETKIND = LPC\n")
    files = {"--list": "listed", "--config": "config", "--dictionary": "words"}
    options = [part for option, name in files.items() for part in (option, other / name)]
    options += ["--mmf", other / "macros", "--mmf", other / "hmmdefs"]
    assert run_cli("model", "import", folder, "-o", tmp_path / "m", *options).status == 0
    assert variants(htkseg.load_model(tmp_path / "m"), "hi") == ["y"]


@pytest.mark.parametrize(
    ("names", "files", "message"),
    [
        ("a b", {}, "hmmdefs: has no model of silence"),
        ("sil a", {"config": ""}, "name one with --config"),
        ("sil a", {"config": CONFIG + "NUMCEPS = 8\n"}, "config: gives 9 numbers a frame"),
        ("sil a", {"config": CONFIG + "WARPFREQ = 1.1\n"}, "config, line 5: WARPFREQ"),
        ("sil a", {"tiedlist": "a\nb c\n"}, "tiedlist, line 2: lists 'c'"),
        ("sil a", {"dict": "hi h i\n"}, "dict: does not fit the models"),
        ("sil a", {"x.dict": "", "y.dict": ""}, "several dictionaries"),
        ("sil a", {"macros": ""}, "is a file of macros missing"),
        ("sil a", {"macros": "", "hmmdefs": ""}, "holds no HTK model file"),
    ],
)
def test_what_cannot_be_used_is_named(tmp_path, names, files, message):
    with pytest.raises(htkseg.InputError, match=message):
        htkseg.import_model(write_models(tmp_path / "htk", names, **files), tmp_path / "m")
    assert not (tmp_path / "m").exists()


def test_the_users_file_is_not_replaced(tmp_path):
    with pytest.raises(htkseg.OutputError, match="--overwrite"):
        htkseg.import_model(write_models(tmp_path, "sil a"), tmp_path / "hmmdefs")


@pytest.fixture(scope="module")
def htk_trained(htk, example_corpus, tmp_path_factory):
    """PLP monophones that HTK trained alone, in `mono`, and binary tied triphones in `tri`."""
    root, cmudict = tmp_path_factory.mktemp("htk"), load_lexicon("cmudict")

    def run(command):
        tool, *arguments = command.split()
        subprocess.run([htk / tool, *arguments], cwd=root, check=True, capture_output=True)

    def write(name, lines):
        (root / name).write_text("".join(f"{line}\n" for line in lines))

    said, names = {}, []
    for path in sorted(example_corpus.rglob("*.flac")):
        soundfile.write(root / f"{path.stem}.wav", *soundfile.read(path, dtype="int16"))
        words = [word.strip(".,?!") for word in path.with_suffix(".txt").read_text().split()]
        said |= {word.upper(): cmudict.lookup(word)[0].phones for word in words}
        write(f"{path.stem}.lab", ["sil", *(p for w in words for p in said[w.upper()]), "sil"])
        names.append(f"{path.stem}.wav")
    phones = sorted({"sil"}.union(*said.values()))
    write("train.scp", names)
    write("monophones", phones)
    write("dict", [f"{word} {' '.join(variant)}" for word, variant in sorted(said.items())])
    write("config", [PLP, "SOURCERATE = 625"])
    states = [f"<STATE> {n} <MEAN> 39{' 0' * 39} <VARIANCE> 39{' 1' * 39}" for n in (2, 3, 4)]
    matrix = " ".join(map(str, left_to_right(3, 0.6).flat))
    start = '~o <VECSIZE> 39 <PLP_0_D_A_Z> ~h "proto" <BEGINHMM> <NUMSTATES> 5'
    write("proto", [start, *states, f"<TRANSP> 5 {matrix} <ENDHMM>"])
    for name in "mono", "tri":
        (root / name).mkdir()
    run("HCompV -C config -f 0.01 -m -S train.scp -M mono proto")
    options, _, body = (root / "mono/proto").read_text().partition('~h "proto"')
    write("mono/macros", [options, (root / "mono/vFloors").read_text()])
    write("mono/hmmdefs", [f'~h "{phone}"{body}' for phone in phones])
    for _ in range(5):
        run("HERest -C config -m 1 -S train.scp -H mono/macros -H mono/hmmdefs monophones")
    write("tri.led", ["NB sp", "WB sp", "TC"])
    run(f"HLEd -n triphones.all -i tri.mlf tri.led {' '.join(n[:-3] + 'lab' for n in names)}")
    ties = [f"TI T_{p} {{(*-{p}+*,{p}+*,*-{p}).transP}}" for p in phones]
    ties += [f"TI S_{p}{n} {{(*-{p}+*,{p}+*,*-{p}).state[{n}]}}" for p in phones for n in (2, 3, 4)]
    write("tri.hed", ["CL triphones.all", *ties, "MU 2 {*.state[2-4].mix}", "CO tri/tiedlist"])
    run("HHEd -B -H mono/macros -H mono/hmmdefs -M tri tri.hed monophones")
    return root


def test_htks_own_models_align_as_in_hvite(htk, htk_trained, example_corpus, tmp_path):
    recording = example_corpus / "bass/bass_01.flac"
    text = recording.with_suffix(".txt").read_text().strip(".\n")
    root = shutil.copytree(htk_trained, tmp_path / "htk")
    (root / "bass_01.lab").write_text(text.upper().replace(" ", "\n") + "\n")
    with (root / "dict").open("a") as words:
        words.write("silence sil\n")
    command = "-a -m -b silence -C config -H mono/macros -H mono/hmmdefs dict monophones"
    subprocess.run([htk / "HVite", *command.split(), "bass_01.wav"], cwd=root, check=True)
    rows = [line.split() for line in (root / "bass_01.rec").read_text().splitlines()]
    for name in "mono", "tri":
        result = htkseg.import_model(root / name).align(recording, text, refine=False)
        assert [label or "sil" for label in result.labels] == [row[2] for row in rows]
        errors = abs(result.times[1:-1] - [int(row[0]) / 1e7 + 0.0075 for row in rows[1:]])
        assert np.mean(errors <= 0.0101) >= 0.9
