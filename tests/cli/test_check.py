import json


def test_a_sound_corpus_gets_a_summary_and_status_0(run_cli, small_corpus):
    status, stdout, _ = run_cli("check", small_corpus)
    assert status == 0
    assert stdout.startswith("4 recordings, 2 speakers, ")
    assert stdout.endswith("No problems found.\n")


def test_text_in_the_wrong_script_is_a_problem(run_cli, small_corpus):
    stdout = run_cli("check", small_corpus, "--language", "ru").stdout
    assert "script Latin" in stdout
    assert "No problems" not in stdout


def test_some_failures_give_status_1_and_advice(run_cli, corpus):
    (corpus / "alto/alto_01.txt").unlink()
    status, stdout, _ = run_cli("check", corpus)
    assert status == 1
    assert "Recordings without a transcript (1)\n  alto/alto_01.flac" in stdout
    assert "What to do: Put a transcript" in stdout
    assert stdout.endswith("1 of 4 recordings would fail.\n")


def test_status_2_when_nothing_could_start(run_cli, corpus):
    assert run_cli("check", corpus / "nowhere").status == 2
    for path in corpus.rglob("*.txt"):
        path.unlink()
    status, stdout, _ = run_cli("check", corpus)
    assert (status, stdout.splitlines()[-1]) == (2, "No recording can be aligned.")


def test_long_lists_are_cut_except_in_json(run_cli, corpus):
    for number in range(13):
        (corpus / f"[extra]{number}.txt").write_text("hello")
    status, stdout, _ = run_cli("check", corpus)
    assert (status, stdout.count("[extra]")) == (0, 10)
    assert "and 3 more" in stdout
    checkup = json.loads(run_cli("check", corpus, "--json").stdout)
    assert [finding["kind"] for finding in checkup["findings"]] == ["orphan_transcript"] * 13
    assert list(checkup["advice"]) == ["orphan_transcript"]
