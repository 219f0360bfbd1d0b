from pathlib import Path

from htkseg.engines.htk.logs import Log

KEY = {"r0_1": "my talk.wav", "p_3": "ʃ"}


def log_of(text, status=1):
    return Log("HERest", status, text, Path("work/04-reestimate/1.log"), KEY)


def test_the_first_error_is_told_in_the_users_names():
    text = "  ERROR [+7321]  no p_3 for ../02-features/0/r0_1.fea\n  ERROR [+2399]  gave up\n"
    assert log_of(text).explanation() == (
        "HTK's HERest stopped: a phone has no model (no 'ʃ' for 'my talk.wav' [+7321]). "
        "--work-dir keeps the log, 04-reestimate/1.log"
    )


def test_a_crash_is_explained():
    assert "ended by a signal" in log_of("", -11).explanation()
    assert "status 127 (no such library)" in log_of("no such library\n", 127).explanation()


def test_only_warnings_that_nothing_else_reports_are_passed_on():
    warnings = log_of(" WARNING [-7324]  skipped\n WARNING [-9999]  odd p_3\n", 0).warnings()
    assert list(warnings) == [9999]
    assert "odd 'ʃ'" in warnings[9999]
