import struct
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.errors import InputError
from htkseg.core.hmm import Hmm, HmmSet, Mixtures
from htkseg.formats.mmf import format_mmf, read_mmf, read_mmf_and_kind
from htkseg.formats.mmf_list import format_hmm_list, read_hmm_list
from htkseg.formats.mmf_names import NAME, escape_name, unescape_name
from htkseg.hmm.topology import left_to_right
from tests.damage import damaged

MACROS = """\
~o <HmmSetId> mine <VecSize> 2 <MFCC_0> <DiagC>
~v "varFloor1" <Variance> 2 0.1 0.2
~u "centre" <Mean> 2 1 2
~v "wide" <Variance> 2 3 4
~m "both" ~u "centre" ~v "wide" <GConst> 6.2
~w "even" <SWeights> 1 1.0
~d "long" <Duration> 1 9
~t "tee" <TransP> 3
0 0.7 0.3
0 0.6 0.4
0 0 0
~s "shared" <NumMixes> 4 ~w "even"
<Mixture> 1 0.25 ~m "both"
<Mixture> 2 0.0 ~m "both"
<Mixture> 4 0.75 <Mean> 2 5 6 ~v "wide"
~d "long"
"""
MODELS = r"""~h "\312\203" <BeginHMM> <NumStates> 3 <State> 2 ~s "shared" ~t "tee" <EndHMM>
~h r\\ <BeginHMM> <NumStates> 3 <State> 2 ~s shared ~t 'tee' <EndHMM>
"""


def read(tmp_path, *contents):
    paths = [tmp_path / f"file{number}" for number in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_mmf_and_kind(paths)


@pytest.fixture
def two_streams():
    rng = np.random.default_rng(0)
    weights, offsets = np.array([0.4, 0.6, 1, 1]), np.array([0, 2, 3, 4])
    mixed = Mixtures(rng.normal(size=(4, 2)), rng.uniform(1, 2, (4, 2)), weights, offsets)
    single = Mixtures.single(rng.normal(size=(3, 3)), rng.uniform(1, 2, (3, 3)))
    phones = {"ʃ": Hmm((0, 1), 0), '"r\\': Hmm((2, 1), 0), "3:": Hmm((1,), 1)}
    matrices = (left_to_right(2, 0.6), left_to_right(1, 0.9))
    return HmmSet(phones, matrices, (mixed, single), rng.uniform(0.1, 0.2, 5))


def assert_same(found, wanted):
    assert found.phones.keys() == wanted.phones.keys()
    assert found.state_count == wanted.state_count
    assert found.variance_floor == pytest.approx(wanted.variance_floor, rel=1e-5)
    for name, (states, matrix) in wanted.phones.items():
        model = found.phones[name]
        assert found.transitions[model.transitions] == pytest.approx(wanted.transitions[matrix])
        for ours, theirs in zip(found.streams, wanted.streams, strict=True):
            ours, theirs = ours.select(np.array(model.states)), theirs.select(np.array(states))
            for part in "means", "variances", "weights":
                assert getattr(ours, part) == pytest.approx(getattr(theirs, part), rel=1e-5)


def test_what_is_written_is_read_back(two_streams, tmp_path):
    found, kind = read(tmp_path, format_mmf(two_streams.phones, two_streams, "USER"))
    assert_same(found, two_streams)
    assert (found.phones, kind) == (two_streams.phones, "USER")


def test_only_the_named_models_are_written(two_streams, tmp_path):
    bare = replace(two_streams, variance_floor=np.zeros(5))
    found, _ = read(tmp_path, format_mmf({"x": bare.phones["3:"]}, bare, "USER"))
    assert (found.phones, found.state_count) == ({"x": Hmm((0,), 0)}, 1)
    assert not found.variance_floor.any()


@pytest.mark.parametrize("form", [[], ["-B"]], ids=["text", "binary"])
def test_htk_rewrites_our_file_and_we_read_its(htk, two_streams, tmp_path, form):
    (tmp_path / "ours").write_text(format_mmf(two_streams.phones, two_streams, "USER"))
    (tmp_path / "list").write_text(format_hmm_list({name: name for name in two_streams.phones}))
    (tmp_path / "edit").write_text("\n")
    command = [htk / "HHEd", *form, "-H", "ours", "-w", "theirs", "edit", "list"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert_same(read_mmf([tmp_path / "theirs"]), two_streams)


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_shared_macros_and_defunct_mixtures(tmp_path, newline):
    hmms, kind = read(tmp_path, MACROS.replace("\n", newline), MODELS.replace("\n", newline))
    assert (kind, hmms.phones) == ("MFCC_0", {"ʃ": Hmm((0,), 0), "r\\": Hmm((0,), 0)})
    assert hmms.streams[0].means.tolist() == [[1, 2], [5, 6]]
    assert hmms.streams[0].weights.tolist() == [0.25, 0.75]
    assert hmms.variance_floor.tolist() == [0.1, 0.2]


BINARY = b"".join(
    [
        b'~o:\x06\x00\x01<USER>:\x0c~h "a":\x00:\x04\x00\x03:\x0f\x00\x02',
        b":\x14" + struct.pack(">hf", 1, 1.5) + b":\x15" + struct.pack(">hf", 1, 2),
        b":\x1b" + struct.pack(">h9f", 3, 0, 1, 0, 0, 0.5, 0.5, 0, 0, 0) + b":\x02",
    ]
)


def test_binary(tmp_path):
    hmms, _ = read(tmp_path, BINARY)
    assert (hmms.streams[0].means.item(), hmms.streams[0].variances.item()) == (1.5, 2)
    assert hmms.transitions[0][1].tolist() == [0, 0.5, 0.5]


@pytest.mark.parametrize("whole", [BINARY, (MACROS + MODELS.split("\n")[0]).encode()])
def test_a_file_cut_anywhere_is_refused(tmp_path, whole):
    for length in range(len(whole)):
        with pytest.raises(InputError, match="file0"):
            read(tmp_path, whole[:length])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<DiagC>", "<FullC>", "line 1: uses full covariances"),
        ('<Mean> 2 5 6 ~v "wide"', "<Mean> 2 5 6 <InvCovar>", "line 15: uses full covariances"),
        ('<Mixture> 1 0.25 ~m "both"', "<TMix> mix", 'line 13: uses ~m "mix1"'),
        ("<DiagC>", '<InputXForm> ~j "lda"', "uses a transform of the features"),
        ("<SWeights> 1 1.0", "<SWeights> 1 0.5", "line 12: uses stream weights"),
        ("2 1 2", "2 1 x", "line 3: has 'x' where a number should be"),
        ("2 1 2", "2 1", "line 3: has 1 numbers where 2 should be"),
        ("2 1 2", "2 1 nan", "line 3: has a number that is not finite"),
        ("<TransP> 3", "<TransP> 30000", "9 numbers where 900000000 should be"),
        ("<Mean> 2 1 2", "<Mean> 2000000000 1 2", "where a count should be"),
        ("2 3 4", "2 3 0", "variance that is not above zero"),
        ("0 0.6 0.4", "0 0.6 0.9", "does not add up to 1"),
        ('~u "centre" <', '~u "middle" <', 'line 5: uses ~u "centre", which is not defined'),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, MACROS.replace(old, new), MODELS)


@given(st.text(st.characters(codec="utf-8"), min_size=1))
def test_any_name_survives(name):
    for spelling in escape_name(name), f'"{escape_name(name)}"':
        assert unescape_name(NAME.fullmatch(spelling.encode("ascii"))) == name


def test_a_list_keeps_its_ties_and_names_a_missing_model(tmp_path):
    ties, path = {"ʃ": "ʃ", "'a-ʃ+r\\": "ʃ", "b": "b"}, tmp_path / "list"
    path.write_text(format_hmm_list(ties))
    assert read_hmm_list(path, {"ʃ", "b"}) == ties
    with pytest.raises(InputError, match="line 3: lists 'b'"):
        read_hmm_list(path, {"ʃ"})


@pytest.mark.parametrize(
    "weights",
    [b"<TMix> g 0.25*2 0.5", b':\x10"g"' + np.array(-1.75, ">f4").tobytes() + b"\x02?\0\0\0"],
)
def test_tied_mixtures_with_runs_of_weights(weights, tmp_path):
    macros = "".join(f'~m "g{n}" <Mean> 1 {n} <Variance> 1 1\n' for n in (1, 2, 3))
    start = f'~o <VecSize> 1\n{macros}~h "a" <BeginHMM> <NumStates> 3 <State> 2 <NumMixes> 3 '
    path = tmp_path / "hmmdefs"
    path.write_bytes(start.encode() + weights + b"<TransP> 3 0 1 0 0 .5 .5 0 0 0 <EndHMM>")
    (codebook,) = read_mmf([path]).streams
    assert codebook.weights.tolist() == [[0.25, 0.25, 0.5]]
    assert codebook.means.tolist() == [[1], [2], [3]]
    assert codebook.best == 3


def test_a_binary_file_that_claims_a_huge_matrix_is_refused(tmp_path):
    with pytest.raises(InputError, match="cut short"):
        read(tmp_path, BINARY.replace(b":\x1b\x00\x03", b":\x1b\x7f\xff"))


def test_the_states_of_an_hmm_are_limited(tmp_path):
    with pytest.raises(InputError, match="more than 250 emitting states"):
        read(tmp_path, MACROS, MODELS.replace("<NumStates> 3", "<NumStates> 30000"))


def test_macros_cannot_multiply_without_bound(tmp_path):
    ones = f"30000{' 1' * 30000}"
    text = f'~o <VecSize> 30000 ~m "g" <Mean> {ones} <Variance> {ones} ~s "s" <NumMixes> 2000 '
    with pytest.raises(InputError, match="more than 100,000,000 numbers"):
        read(tmp_path, text + '<Mixture> 1 1 ~m "g" ' * 2000)


def test_a_name_tied_twice_is_refused(tmp_path):
    (tmp_path / "list").write_text("a\na\nx a\nx b\n")
    with pytest.raises(InputError, match="line 4: ties 'x' to both 'a' and 'b'"):
        read_hmm_list(tmp_path / "list", {"a", "b"})


PIECES = b'0 -1 1e999 32767 " \\ : ~o ~h ~m <TMix> <Stream> <StreamInfo> <Mixture> *2'.split()


@given(st.binary() | damaged(BINARY, PIECES) | damaged((MACROS + MODELS).encode(), PIECES))
def test_any_file_is_refused_or_round_trips(tmp_path_factory, data):
    folder = tmp_path_factory.getbasetemp()
    try:
        hmms, _ = read(folder, data)
    except InputError as error:
        assert error.path.name == "file0"
    else:
        assert_same(read(folder, format_mmf(hmms.phones, hmms, "USER"))[0], hmms)


@given(st.binary() | damaged(b'a\n"b"\n\\312\\203-a+b a\n', [b'"', b"'", b"\\", b" ", b"\n"]))
def test_any_list_is_refused_or_round_trips(tmp_path_factory, data):
    (path := tmp_path_factory.getbasetemp() / "list").write_bytes(data)
    try:
        ties = read_hmm_list(path, {"a", "b"})
    except InputError as error:
        assert error.path == path
    else:
        path.write_text(format_hmm_list(ties))
        assert read_hmm_list(path, {"a", "b"}) == ties
