"""How a command shows its help, and what it says to arguments in another aligner's order."""

import shlex
from itertools import groupby
from pathlib import Path
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperOption

from htkseg.core.errors import HtksegError

# The headings of the help, in order. An option that names none comes under the first.
MAIN = "Main options"
INPUT = "Reading the corpus"
METHOD = "How boundaries are found"
RESULTS = "Results"
ANALYSES = "Analyses"
LABELS = "Labels"
PAGE = "Report as a web page"
RUNNING = "Running"
_HEADINGS = MAIN, INPUT, METHOD, RESULTS, ANALYSES, LABELS, PAGE, RUNNING

_MFA_ORDERS = {"align": "CORPUS DICTIONARY MODEL OUTPUT", "train": "CORPUS DICTIONARY OUTPUT"}


class Command(TyperCommand):
    """A command with plain help, in which the options stand under headings."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        required = (option for option in self._options(ctx) if option.required)
        return [
            *(str(argument.metavar) for argument in self._arguments()),
            *(f"{option.opts[-1]} {option.metavar}" for option in required),
            "[OPTIONS]",
        ]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        if arguments := self._arguments():
            with formatter.section("Arguments"):
                formatter.write_dl([(each.metavar, each.help) for each in arguments])
        options = sorted(self._options(ctx), key=lambda option: _HEADINGS.index(_heading(option)))
        for heading, group in groupby(options, key=_heading):
            with formatter.section(heading):
                formatter.write_dl([(_spelling(each), _meaning(each)) for each in group], 22)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if self.name in _MFA_ORDERS and len(paths := self._positional(ctx, args)) > 1:
            raise HtksegError(_hint_on_order(self.name, paths))
        return super().parse_args(ctx, args)

    def _arguments(self) -> list[TyperArgument]:
        return [each for each in self.params if isinstance(each, TyperArgument)]

    def _options(self, ctx: Any) -> list[TyperOption]:
        return [each for each in self.get_params(ctx) if isinstance(each, TyperOption)]

    def _positional(self, ctx: Any, args: list[str]) -> list[str]:
        """Return the words that belong to no option, up to the first that is hard to judge."""
        known = {name: o for o in self._options(ctx) for name in (*o.opts, *o.secondary_opts)}
        words, positional = iter(args), []
        for word in words:
            if not word.startswith("-"):
                positional.append(word)
            elif word not in known:
                break
            elif not known[word].is_flag:
                next(words, None)
        return positional


def _heading(option: TyperOption) -> str:
    return RUNNING if option.name == "help" else option.rich_help_panel or MAIN


def _spelling(option: TyperOption) -> str:
    names = ", ".join([*sorted(option.opts, key=len), *option.secondary_opts])
    return names if option.is_flag else f"{names} {option.metavar}"


def _meaning(option: TyperOption) -> str:
    default = option.show_default if isinstance(option.show_default, str) else option.default
    if default is None or default is False or option.required:
        return str(option.help)
    return f"{option.help} Default: {default}."


def _hint_on_order(command: str, paths: list[str]) -> str:
    corpus, second, *_ = paths
    start, order = f"htkseg {command} {shlex.quote(corpus)}", _MFA_ORDERS[command]
    if len(paths) != len(order.split()):
        return (
            f"{command} takes one corpus, and was given {len(paths)} paths. Name the output with "
            "-o, and put a path that has spaces in quotes. For several recordings, give their "
            "folder."
        )
    if Path(second).is_file():
        text = f"--lexicon {shlex.quote(second)}" + " --model universal" * (command == "align")
    else:
        text = "--language CODE"
    return (
        f"this looks like the Montreal Forced Aligner's order, {order}. In htkseg, all but the "
        f"corpus are options, and no model or dictionary needs to be downloaded:\n"
        f"  {start} {text} -o {shlex.quote(paths[-1])}\n"
        "'htkseg languages' lists the codes for --language."
    )
