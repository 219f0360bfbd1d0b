import io
import itertools
import sys
from types import SimpleNamespace

from htkseg.cli import display


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown_on(stream, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream)
    with display.showing_progress() as progress:
        progress.start("Aligning", 4)
        progress.note("unknown: [red] :smile:")
        progress.advance(1)
    return stream.getvalue()


def test_a_terminal_gets_bars_and_the_users_brackets(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    shown = shown_on(Terminal(), monkeypatch)
    assert "━" in shown
    assert "100%" in shown
    assert "unknown: [red] :smile:" in shown


def test_a_log_gets_plain_lines_with_the_time_left(monkeypatch):
    clock = SimpleNamespace(monotonic=itertools.count(0, 60).__next__)
    monkeypatch.setattr(display, "time", clock)
    lines = shown_on(io.StringIO(), monkeypatch).splitlines()
    assert lines == ["Aligning", "unknown: [red] :smile:", "Aligning: 25%, 180 s left"]
