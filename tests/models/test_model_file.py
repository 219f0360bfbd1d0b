import io
import json
import zipfile

import numpy as np
import pytest

import htkseg
from htkseg.models.model_file import read_model, write_model

DESCRIPTION = "htkseg-model.json"


@pytest.fixture
def members(example_model):
    with zipfile.ZipFile(example_model) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def refusal(members, folder):
    with zipfile.ZipFile(folder / "model", "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    with pytest.raises(htkseg.InputError) as caught:
        read_model(folder / "model")
    return caught.value.cause


def test_a_round_trip_keeps_every_byte(example_model, tmp_path):
    write_model(read_model(example_model), tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == example_model.read_bytes()


def test_a_model_holds_json_and_plain_arrays(members):
    assert json.loads(members.pop(DESCRIPTION))["recipe"]["name"] == "default"
    arrays = [np.load(io.BytesIO(data), allow_pickle=False) for data in members.values()]
    assert {array.dtype.kind for array in arrays} <= set("fiU")


def test_a_pickled_array_is_refused(members, tmp_path):
    buffer = io.BytesIO()
    np.save(buffer, np.array([{}], object))
    assert "not a plain array" in refusal(
        members | {"streams/0/means.npy": buffer.getvalue()}, tmp_path
    )


def test_every_member_is_needed(members, tmp_path):
    for lost in members:
        cause = refusal({name: data for name, data in members.items() if name != lost}, tmp_path)
        assert lost in cause or "incomplete" in cause


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 99}, "upgrade htkseg"),
        ({"phones": []}, "damaged"),
        ({"phones": {"": [[0, 1, 9999], 0]}}, "inconsistent states"),
        ({"recipe": {"train": ["flat_stop"]}}, "unknown step 'flat_stop'"),
    ],
)
def test_a_description_that_does_not_fit_is_refused(members, tmp_path, change, cause):
    members[DESCRIPTION] = json.dumps(json.loads(members[DESCRIPTION]) | change)
    assert cause in refusal(members, tmp_path)


def test_a_model_cut_short_is_refused(example_model, tmp_path):
    data, path = example_model.read_bytes(), tmp_path / "model"
    for size in 0, 10, len(data) // 2, len(data) - 1:
        path.write_bytes(data[:size])
        with pytest.raises(htkseg.InputError, match="incomplete"):
            read_model(path)


def test_a_changed_byte_is_refused_or_harmless(example_model, tmp_path):
    data, path = example_model.read_bytes(), tmp_path / "model"
    last_entry = data.rindex(b"PK\x01\x02")
    for place in [*range(0, len(data), len(data) // 20), *range(last_entry, len(data))]:
        path.write_bytes(data[:place] + bytes([data[place] ^ 0x41]) + data[place + 1 :])
        try:
            write_model(read_model(path), path)
        except htkseg.InputError:
            continue
        assert path.read_bytes() == data


@pytest.mark.parametrize("name", ["words.dict", "cmudict"])
def test_a_model_carries_the_users_lexicon(small_corpus, tmp_path, name):
    (tmp_path / name).write_text("the ð ə\n", "utf-8")
    htkseg.train_model(small_corpus, tmp_path / "model", lexicon=tmp_path / name)
    (tmp_path / name).unlink()
    model = htkseg.load_model(tmp_path / "model")
    assert "ð" in model.align(small_corpus / "bass/bass_01.flac", "the").labels
    assert str(tmp_path) not in str(model.info())
