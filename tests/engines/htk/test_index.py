import subprocess

from htkseg.engines.htk.index import add_to_index


def test_the_script_runs_the_steps_in_order_and_stops_at_a_failure(tmp_path):
    for name, command in {
        "01-a": "echo 1",
        "02-b": "echo 2",
        "03-c": "false",
        "04-d": "echo 4",
    }.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "commands.sh").write_text(f"{command} >> ../ran\n")
        assert add_to_index(tmp_path / name, "align", "Aligning") == []
    assert subprocess.run(["sh", tmp_path / "rerun.sh"], capture_output=True).returncode
    assert (tmp_path / "ran").read_text().split() == ["1", "2"]


def test_a_users_own_index_is_left_alone(tmp_path):
    (tmp_path / "index.tsv").write_text("my notes\n")
    assert add_to_index(tmp_path / "01-align", "align", "Aligning") == [tmp_path / "index.tsv"]
    assert (tmp_path / "index.tsv").read_text() == "my notes\n"
