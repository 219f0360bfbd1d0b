"""The command line: parse, call the API, print."""

import gc
import os
import signal
import sys
from typing import Annotated

import typer

from htkseg.cli import (
    align,
    check,
    demo,
    evaluate,
    fuse,
    languages,
    model,
    refine,
    review,
    spot,
    train,
)
from htkseg.cli.debugging import with_debug
from htkseg.cli.display import say
from htkseg.cli.usage import Command
from htkseg.core.errors import HtksegError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    align.align,
    languages.languages,
    check.check,
    review.review,
    train.train,
    evaluate.evaluate,
    refine.refine,
    fuse.fuse,
    spot.spot,
    demo.demo,
):
    app.command(cls=Command)(with_debug(command))

model_app = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Describe a model, or exchange it with HTK."
)
model_app.command(cls=Command)(with_debug(model.info))
model_app.command(cls=Command)(with_debug(model.export))
model_app.command("import", cls=Command)(with_debug(model.import_))
app.add_typer(model_app, name="model")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"htkseg {version('htkseg')}", err=False)
        raise typer.Exit


@app.callback()
def _htkseg(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A forced aligner: it finds the times of words and phones in recordings.

    \b
    To begin:
      htkseg align talk.wav --language en -o aligned
      htkseg align --help
    """


def main(arguments: list[str] | None = None) -> None:
    # Unwind as for Ctrl-C, so that temporary files go and the report is written.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app(arguments, prog_name="htkseg")
    except HtksegError as error:
        say("\n".join([f"Error: {error}", *getattr(error, "__notes__", ())]))
        sys.exit(2)


def run() -> None:
    """The entry point, which has the process to itself."""
    # Searching numba's many objects for cycles, while running and at exit, costs a second.
    gc.set_threshold(400_000)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # or it reads every package's list
    try:
        main()
    except Exception as error:
        summary = f"Error: a bug in htkseg, and no fault of your files ({error!r})."
        where = getattr(error, "__notes__", ["Run again with --debug to see the traceback"])
        say("\n".join([f"{summary} Please report it.", *where]))
        sys.exit(3)
    finally:
        gc.freeze()
