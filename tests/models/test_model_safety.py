"""What a stranger's model may hold, and what it can never do."""

import io
import json
import struct
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import htkseg
from htkseg.formats.array_archive import array_bytes
from htkseg.models.model_file import model_bytes, read_model
from tests.damage import damaged

STORED = Path(__file__).parents[1] / "stored"
MODELS = ["contexts", "codebooks", "learned"]
DESCRIPTION = "htkseg-model.json"


@cache
def members_of(name):
    with zipfile.ZipFile(STORED / f"{name}.model") as archive:
        return {member: archive.read(member) for member in archive.namelist()}


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    path = tmp_path_factory.mktemp("stranger") / "model"

    def save(members):
        with zipfile.ZipFile(path, "w") as archive:
            for name, data in members.items():
                archive.writestr(name, data)
        return path

    return save


def with_values(name, changes):
    """The members, where the description has these values at keys such as `phones/AA/0`."""
    description = json.loads(members_of(name)[DESCRIPTION])
    for keys, value in changes.items():
        *above, last = (int(key) if key.isdigit() else key for key in keys.split("/"))
        place = description
        for key in above:
            place = place[key]
        place[last] = value
    return members_of(name) | {DESCRIPTION: json.dumps(description).encode()}


def refusal(path):
    with pytest.raises(htkseg.InputError) as caught:
        read_model(path)
    return caught.value.cause


def spoilt(array):
    yield array[None]
    if array.dtype.kind == "U":
        yield np.full(array.shape, 2**31, np.uint32).view("U1")
        return
    yield array.astype(np.float16)
    if array.ndim:
        yield array[..., :-1]
    for value in (np.nan, 1e30) if array.dtype.kind == "f" else (-1, 2**31 - 1) * bool(array.ndim):
        one_off = array.copy()
        one_off.flat[-1] = value
        yield one_off


@pytest.mark.parametrize("name", MODELS)
def test_every_array_is_checked(save, name):
    members = members_of(name)
    for member in (member for member in members if member.endswith(".npy")):
        for array in spoilt(np.load(io.BytesIO(members[member]))):
            assert "inconsistent" in refusal(save(members | {member: array_bytes(array)})), member


@pytest.mark.parametrize("name", MODELS)
def test_no_array_can_be_left_out(save, name):
    members = with_values(name, {"members": []})
    for lost in members.keys() - {DESCRIPTION}:
        rest = {member: data for member, data in members.items() if member != lost}
        assert "damaged" in refusal(save(rest)), lost


def nested(depth):
    return {"fusion": {"method": "median", "systems": [nested(depth - 1)]}} if depth else "brandt"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format_version": "1"}, "inconsistent description"),
        ({"phones/AA/0": []}, "inconsistent states"),
        ({"phones/AA/0/0": -1}, "inconsistent states"),
        ({"phones/AA/0/0": 1.5}, "inconsistent phones"),
        ({"phones/AA/1": 10**30}, "inconsistent transitions"),
        ({"contexts/hmms/0/0/0": 10**6}, "inconsistent states"),
        ({"transitions/1/1/1": float("nan")}, "inconsistent transitions"),
        ({"transitions/1/0/0": 1}, "inconsistent transitions"),
        ({"transitions/1": np.eye(300, k=1).tolist()}, "more than 250 states"),
        ({"variance_floor/0": -1}, "inconsistent variance floors"),
        ({"streams": []}, "inconsistent streams"),
        ({"stream_order": [0] * 14}, "inconsistent feature sizes"),
        ({"lexicons": ["lexicons/0.txt"] * 2}, "inconsistent lexicons"),
        ({"lexicons": [str(STORED / "words.dict")]}, "inconsistent lexicons"),
        ({"recipe/refine/1": {"rules": str(STORED / "boundaries.rules")}}, "holds no rules"),
        ({"recipe/rewrite": str(STORED / "broad.g2p")}, "should be settings"),
        ({"recipe/guess": [{"rules": str(STORED / "spelling.g2p")}]}, "key: value"),
        ({"recipe/guess": [{"espeak": "../voice"}]}, "should match"),
        ({"recipe/guess": [{"espeak": "x" * 500}]}, "too long"),
        ({"recipe/extends": "default"}, "unknown key 'extends'"),
        ({"recipe/features/kind": "MFCC\nHWAVEFILTER = ls"}, "is not one of"),
        ({"recipe/refine": [nested(6)]}, "nested more than 5"),
        ({"recipe/refine": [nested(20)]}, "nested more than 40"),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_a_description_is_checked(save, changes, cause):
    assert cause in refusal(save(with_values("contexts", changes)))


def test_deep_json_is_refused(save):
    assert "nested more than" in refusal(save({DESCRIPTION: b"[" * 100_000}))


@pytest.mark.parametrize(
    ("member", "size", "cause"),
    [
        ("streams/0/means.npy", 3 * 10**9, "more than 2 GB"),
        ("streams/0/means.npy", 10**9, "100 times its size"),
        ("contexts/table.npy", 10**9, "inconsistent contexts"),
        (DESCRIPTION, 2 * 10**8, "description of over 100 MB"),
    ],
)
def test_a_large_member_is_refused_unread(save, member, size, cause):
    path = save(members_of("contexts"))
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, data.rindex(member.encode()) - 22, size)
    path.write_bytes(data)
    assert cause in refusal(path)


def test_the_paths_in_a_recipe_are_never_opened(save, corpus, tmp_path):
    (tmp_path / "private").write_text("the  Z Z Z\n")
    changes = {"recipe/lexicon": [f"{tmp_path}/private"], "recipe/seed": f"{tmp_path}/private"}
    model = save(with_values("codebooks", changes))
    report = htkseg.align_corpus(corpus / "bass/bass_01.flac", model=model, refine=False, jobs=1)
    assert report.outcomes[0].segmentation.labels[1] == "DH"


def test_notes_cannot_command_the_terminal(save):
    model = htkseg.load_model(save(with_values("learned", {"notes": ["a\x1b[2J\nb\udce9"]})))
    assert model.info()["notes"] == ["a\ufffd[2J\nb\ufffd"]


def test_no_name_leads_out_of_an_exported_folder(save, tmp_path):
    names = ["../../out", "|touch x", "a\nHMMDEFFILTER = touch", '" ~h "b', "#include"]
    phones = json.loads(members_of("learned")[DESCRIPTION])["phones"]
    phones |= dict.fromkeys(names, phones["AA"])
    changes = {"phones": phones, "lexicons": [], "recipe/name": "../../out"}
    model = save(with_values("learned", changes) | {"../../member": b""})
    folder = tmp_path / "a/b/htk"
    htkseg.export_model(model, folder)
    assert {path.parent for path in tmp_path.rglob("*") if path.is_file()} == {folder}
    assert "FILTER" not in (folder / "config").read_text()
    assert len((folder / "hmmlist").read_text().splitlines()) == len(phones)
    assert set(names) <= set(htkseg.import_model(folder).phones)


PIECES = [b"null", b"[]", b"{}", b"-", b"1e999", b"9" * 30, b'"', b",", b"\\ud800", b"true"]


@given(st.sampled_from(MODELS), st.data())
def test_a_damaged_model_is_refused_or_round_trips(save, name, data):
    members = members_of(name)
    member = data.draw(st.just(DESCRIPTION) | st.sampled_from(list(members)))
    path = save(members | {member: data.draw(damaged(members[member], PIECES))})
    try:
        written = model_bytes(read_model(path))
    except htkseg.InputError as error:
        assert error.path == path
    else:
        path.write_bytes(written)
        assert model_bytes(read_model(path)) == written
