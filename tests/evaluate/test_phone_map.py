import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.errors import InputError
from htkseg.evaluate.phone_map import read_rules
from tests.damage import SAVED_AS, damaged, decomposed

CLEAN = "# mine\nax ah\né e\ntcl+t t\n"
RULES = {("ax",): "ah", ("é",): "e", ("tcl+t",): "t", ("tcl", "t"): "t"}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("map") / "map.txt"

    def read(data):
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_rules(path, "phones")

    return read


TWINS = {name: save(CLEAN) for name, save in SAVED_AS.items()} | {
    "decomposed": decomposed(CLEAN),
    "windows-1252": CLEAN.encode("cp1252"),
    "curly quotes": CLEAN.replace("ax ah", "“ax” ‘ah’"),
    "zero-width space": CLEAN.replace("ax", "ax\u200b"),
    "excel": "sep=;\n" + CLEAN.replace(" ", ";"),
}


@pytest.mark.parametrize("data", TWINS.values(), ids=TWINS)
def test_a_map_reads_as_its_clean_twin(read, data):
    assert read(data) == RULES


def test_a_line_is_limited(read):
    with pytest.raises(InputError, match=r"line 2: .*1,000 characters"):
        read("a b\n" + "x" * 200_000 + ",y")


@given(damaged(CLEAN, ['"', ",", ";", "\t", "+", "\n", "“"]) | st.binary())
def test_any_file_is_read_or_refused(read, data):
    try:
        rules = read(data)
    except InputError as error:
        assert error.path.name == "map.txt"
    else:
        assert rules and all(all(run) and label for run, label in rules.items())
