import json
import subprocess
import sys

import pytest

from htkseg import HtksegError, analyse_labels
from htkseg.core.annotation import Annotation, IntervalTier, Segment
from htkseg.formats.textgrid import format_textgrid


def tier(text, name="phones"):
    """From times in milliseconds with labels between them: `100 a 200 s 300`."""
    cells = text.split()
    times = [int(cell) / 1000 for cell in cells[::2]]
    return IntervalTier(name, tuple(map(Segment, times, times[1:], cells[1::2])))


@pytest.fixture
def grid(tmp_path):
    def write(name, *tiers):
        path = tmp_path / f"{name}.TextGrid"
        path.parent.mkdir(parents=True, exist_ok=True)
        tiers = tuple(tier(each) if isinstance(each, str) else each for each in tiers)
        path.write_text(format_textgrid(Annotation(0, 2, tiers)), encoding="utf-8")
        return path

    return write


@pytest.fixture
def pair(grid, tmp_path):
    """Ann's errors are +10, -20 and +40; Bob's are 0, a miss, +60 and 0."""
    grid("ref/ann/one", "100 s 200 a 300")
    grid("out/ann/one", "110 s 180 a 340")
    grid("ref/bob/two", "100 a 200 m 300 i 400")
    grid("out/bob/two", "100 a 360 i 400")
    return tmp_path / "ref", tmp_path / "out"


def rows(score, table, *columns):
    cells = ([row[column] for column in columns] for row in score.tables[table])
    return [tuple(round(c, 3) if isinstance(c, float) else c for c in row) for row in cells]


def test_groups(pair):
    (score,) = analyse_labels(*pair, by=["phone", "class", "pair", "speaker"])
    assert rows(score, "by_phone", "phone", "points", "mae_ms") == [
        ("a", 3, 20),
        ("i", 2, 30),
        ("m", 1, None),
        ("s", 1, 10),
    ]
    assert rows(score, "by_class", "class", "within_20ms") == [
        ("nasal", 0),
        ("unvoiced_fricative", 100),
        ("vowel", 60),
    ]
    assert rows(score, "by_pair", "left", "right", "bias_ms") == [
        ("nasal", "vowel", 60),
        ("silence", "unvoiced_fricative", 10),
        ("silence", "vowel", 0),
        ("unvoiced_fricative", "vowel", -20),
        ("vowel", "nasal", None),
        ("vowel", "silence", 20),
    ]
    assert rows(score, "by_speaker", "speaker", "missed", "bias_ms") == [
        ("ann", 0, 10),
        ("bob", 1, 20),
    ]


def test_classes_from_a_recipe_and_speakers_from_names(pair, tmp_path):
    recipe = tmp_path / "recipe.yaml"
    recipe.write_text("extends: default\nclasses:\n  hum: [m, i]\n")
    (score,) = analyse_labels(*pair, by=["class", "speaker"], recipe=recipe, speakers="prefix:1")
    assert rows(score, "by_class", "class", "points") == [("hum", 3), ("other", 4)]
    assert rows(score, "by_speaker", "speaker", "points") == [("o", 3), ("t", 4)]


def test_edges_count_the_end_of_every_unit(pair):
    (score,) = analyse_labels(*pair, edges=True)
    table = rows(
        score, "edges", "edge", "class", "points", "within_10ms", "within_30ms", "within_50ms"
    )
    assert ("start", "all", 5, 40, 60, 60) in table  # +10, -20, 0, a miss, +60
    assert ("end", "all", 5, 20, 40, 60) in table  # -20, +40, +160, a miss, 0
    assert ("end", "unvoiced_fricative", 1, 0, 100, 100) in table


def test_histogram(pair):
    (score,) = analyse_labels(*pair, histogram=True)
    filled = [row for row in rows(score, "histogram", "from_ms", "to_ms", "points") if row[2]]
    assert filled == [(-20, -15, 1), (0, 5, 2), (10, 15, 1), (40, 45, 1), (50, None, 1)]


def test_fusion_table(grid):
    reference = grid("ref", "100 a 200 b 300 c 400 d 500 e 600")
    inputs = [
        grid("a", "130 a 230 b 270 c 420 d 500 e 600"),
        grid("b", "100 a 240 b 310 c 380 d 500 e 600"),
        grid("c", "110 a 250 b 330 c 400 d 600"),
    ]
    fused = grid("fused", "113 a 240 b 303 c 400 d 500 e 650")
    (score,) = analyse_labels(reference, fused, fusion_of=inputs)
    assert rows(score, "fusion", "inputs", "points", "percent", "within_20ms") == [
        ("same side", 2, 33.333, 50),
        ("both sides", 1, 16.667, 100),
        ("all right", 1, 16.667, 100),
        ("one or more missed", 2, 33.333, 50),
    ]


def test_intervals_resample_recordings_and_pair_the_systems(grid, tmp_path):
    for number in range(20):
        late = 30 * (number % 2)
        for name, shift in ("ref", 0), ("a", late), ("b", late + 4):
            grid(f"{name}/{number}", f"{100 + shift} a {200 + shift}")
    folders = [tmp_path / name for name in ("ref", "a", "b")]
    first, second = analyse_labels(*folders, intervals=True, tolerances=[20])
    columns = "measure", "value", "low", "high"
    # The 2.5% and 97.5% points of 20 tosses of a coin are 6 and 14.
    assert rows(first, "intervals", *columns)[:2] == [
        ("within_20ms", 50, 30, 70),
        ("bias_ms", 15, 9, 21),
    ]
    assert rows(second, "differences", *columns)[:2] == [
        ("within_20ms", 0, 0, 0),
        ("bias_ms", 4, 4, 4),
    ]
    figures = {"rms_ms": second.rms_ms, "sd_ms": second.sd_ms}
    assert dict(rows(second, "intervals", "measure", "value")[-2:]) == pytest.approx(
        figures, abs=1e-3
    )
    assert analyse_labels(*folders, intervals=True, tolerances=[20]) == (first, second)


def test_one_recording_gives_no_interval(grid):
    (score,) = analyse_labels(grid("ref", "0 a 100"), grid("out", "0 a 100"), intervals=True)
    assert rows(score, "intervals", "value", "low", "high")[0] == (100, None, None)


@pytest.mark.parametrize(
    ("name", "reference", "system", "points"),
    [
        ("timit39", "0 ix 100 tcl 200 t 300 ao 400", "0 IH0 100 sil 200 T 300 AA1 400", 5),
        ("timit-cmu", "0 q 50 ax 100 tcl 200 t 300 kcl 400", "0 AH0 100 T 300 K 400", 4),
        ("ipa", "0 CH 100 AH0 200 G 300 IY1 400", "0 t͡ʃ 100 ə 200 g 300 ˈi 400", 5),
    ],
)
def test_built_in_maps(grid, name, reference, system, points):
    (score,) = analyse_labels(grid("ref", reference), grid("out", system), maps=name)
    assert (score.points, score.within[5], score.tables["mismatches"]) == (points, 100, ())


@pytest.mark.parametrize("gap", [" ", "\t", ",", ";"])
def test_a_map_merges_only_the_runs_that_it_names_and_never_over_a_pause(grid, tmp_path, gap):
    path = tmp_path / "map.txt"
    path.write_text("# mine\n" + 'a+i ai\n\n"e" "a"\nx sil\n'.replace(" ", gap), encoding="utf-16")
    reference = grid("ref", "0 a 100 i 200 e 300 a 400 x 500 i 600")
    system = grid("out", "0 ai 200 a 300 e 400 sil 500 i 600")
    (score,) = analyse_labels(reference, system, maps=path)
    assert (score.points, score.within[5], score.tables["mismatches"]) == (6, 100, ())


@pytest.mark.parametrize(
    ("text", "cause"), [("a b\nc\n", "line 2: expected"), ("a b\na c", "both"), ("", "no labels")]
)
def test_a_bad_map_is_refused(pair, tmp_path, text, cause):
    (tmp_path / "map").write_text(text)
    with pytest.raises(HtksegError, match=cause):
        analyse_labels(*pair, maps=tmp_path / "map")


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"maps": "timit"}, "timit39"),
        ({"by": "age"}, "age"),
        ({"fusion_of": ["a"]}, "three"),
        ({"audio": "."}, "--html"),
    ],
)
def test_a_bad_request_is_refused(pair, keywords, cause):
    with pytest.raises(HtksegError, match=cause):
        analyse_labels(*pair, **keywords)


def test_garbage_is_no_unit_on_either_side(grid):
    reference = grid("ref", "0 a 100 b 200 c 300 d 400 <garbage> 600")
    system = grid("out", "0 a 100 <garbage> 200 c 300 t 400 x 500 y 600 z 700")
    (score,) = analyse_labels(reference, system)
    assert rows(score, "labels", "units", "garbage") == [(4, 1)]
    assert not {"<garbage>", "x", "y"} & {row["found"] for row in score.tables["mismatches"]}


def test_labels_that_differ_are_counted(grid):
    reference = grid("ref", "0 a 100 b 200 c 300 d 400 e 500 f 600 g 700")
    system = grid("out", "0 a 200 c 300 t 400 e 500 f 600 g 700 z 800")
    (score,) = analyse_labels(reference, system)
    assert rows(score, "labels", "matched", "substituted", "unmatched", "inserted") == [
        (5, 1, 1, 1)
    ]
    assert rows(score, "mismatches", "reference", "found") == [("b", None), ("d", "t"), (None, "z")]


def test_speaker_tiers_pair_by_name_or_else_by_time(grid):
    reference = grid(
        "ref", tier("0 a 100 sil 500 i 600", "A - phones"), tier("200 s 300", "B - phones")
    )
    named = grid(
        "named", tier("210 s 310", "B - phones"), tier("0 a 100 sil 500 i 600", "A - phones")
    )
    flat = grid("flat", "0 a 100 sil 210 s 310 sil 500 i 600")
    for score in analyse_labels(reference, named, flat, by="speaker"):
        assert rows(score, "by_speaker", "speaker", "points", "mae_ms") == [
            ("A", 4, 0),
            ("B", 2, 10),
        ]
    assert analyse_labels(flat, named)[0].within[5] == 100


def test_the_command_prints_every_table_and_gives_them_as_json(pair, run_cli):
    options = [
        "--by",
        "pair",
        "--edges",
        "--histogram",
        "--intervals",
        "--fusion-of",
        *pair,
        pair[1],
    ]
    text = run_cli("evaluate", *pair, pair[0], *options).stdout
    for title in (
        "out: by pair",
        "out: start and end",
        "ref: difference from out",
        "both sides",
        "##",
    ):
        assert title in text
    first, _ = json.loads(run_cli("evaluate", *pair, pair[0], *options, "--json").stdout)
    assert first.keys() >= {"labels", "by_pair", "edges", "histogram", "intervals", "fusion"}


def test_the_plain_command_counts_labels_beside_its_output(pair, run_cli):
    run = run_cli("evaluate", *pair, "--json")
    assert "labels" not in json.loads(run.stdout)[0]
    assert run.stderr == "out, against 5 labels: 1 unmatched\n"


def test_the_command_writes_the_page(pair, run_cli, tmp_path):
    run_cli("evaluate", *pair, "--html", tmp_path / "page.html")
    assert "nasal" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_speakers_row_agrees_with_the_independent_scorer(shared):
    pytest.importorskip("praatio")
    folders = shared / "data/timit", shared / "baselines/htk-timit"
    (score,) = analyse_labels(
        *folders, exclude=["sa1", "sa2"], by="speaker", tolerances=(5, 10, 20, 30, 50, 100)
    )
    row = score.tables["by_speaker"][0]
    own = [folder / row["speaker"] for folder in folders]
    expected = json.loads(
        subprocess.check_output([sys.executable, shared / "tools/score.py", *own, "--json"])
    )
    assert {key: round(row[key], 1) for key in expected} == expected
