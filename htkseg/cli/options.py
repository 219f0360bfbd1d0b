"""Arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from htkseg.cli.usage import INPUT, MAIN, METHOD, RESULTS, RUNNING


class EngineName(StrEnum):
    AUTO = "auto"
    BUILTIN = "builtin"
    HTK = "htk"


def option(heading: str, text: str, *names: str, **settings: Any) -> Any:
    """Describe an option that `--help` explains with `text`, under `heading`."""
    return typer.Option(*names, help=text, rich_help_panel=heading, **settings)


Corpus = Annotated[
    Path,
    typer.Argument(
        metavar="CORPUS", help="A folder of recordings and their transcripts, or one recording."
    ),
]
Language = Annotated[
    str | None,
    option(
        MAIN,
        "The language of the transcripts, such as en or es. 'htkseg languages' lists them.",
        "--language",
        "-l",
        metavar="CODE",
    ),
]
OutputFolder = Annotated[
    Path, option(MAIN, "The folder for the results.", "--output", "-o", metavar="DIR")
]
OutputModel = Annotated[
    Path, option(MAIN, "The model file to write.", "--output", "-o", metavar="MODEL")
]
Phones = Annotated[
    bool, option(MAIN, "The transcripts hold phones, with spaces between, not words.", "--phones")
]
Lexicon = Annotated[
    list[Path] | None,
    option(
        MAIN,
        "Your own pronunciation dictionary. It need hold only additions and corrections. "
        "If you give several, the first wins.",
        metavar="FILE",
    ),
]
Labels = Annotated[
    Path | None,
    option(
        MAIN,
        "TextGrids that you have corrected, in a folder or a zip file. "
        "They are kept, and htkseg learns from them.",
        "--labels",
        metavar="DIR",
    ),
]

Transcripts = Annotated[
    Path | None,
    option(
        INPUT,
        "A table with the file, the text and perhaps the speaker of each recording.",
        metavar="FILE",
    ),
]
Tiers = Annotated[
    list[str] | None,
    option(
        INPUT,
        "The TextGrid or ELAN tier that holds the transcript. "
        "Repeat it for several; * is a wildcard.",
        metavar="NAME",
    ),
]
Speakers = Annotated[
    str,
    option(
        INPUT,
        "How to tell speakers apart: by folder, by the first N characters of the file's name, "
        "or one for each file.",
        metavar="folder|prefix:N|file",
    ),
]
Encoding = Annotated[
    str | None,
    option(
        INPUT,
        "The encoding of text files that are not Unicode, such as mac-roman.",
        metavar="NAME",
        show_default="guessed",
    ),
]
Channel = Annotated[
    int | None,
    option(
        INPUT,
        "Use one audio channel, counted from 1.",
        metavar="N",
        min=1,
        show_default="the mean of all",
    ),
]
Channels = Annotated[
    list[str] | None,
    option(
        INPUT,
        "Use one audio channel, counted from 1: for all, for one speaker (repeat it), "
        "or for each speaker's tier in turn.",
        "--channel",
        metavar="N|NAME=N|tiers",
        show_default="the mean of all",
    ),
]
Track = Annotated[
    int | None,
    option(INPUT, "Use this sound track of a video.", metavar="N", min=1, show_default="1"),
]

RecipeOverModel = Annotated[
    str | None,
    option(
        METHOD,
        "The settings for training and aligning: a shipped recipe, or your own YAML file.",
        metavar="NAME|FILE",
        show_default="the model's, or default",
    ),
]
Engine = Annotated[
    EngineName,
    option(
        METHOD,
        "Run htkseg's own code, or an installed HTK. With auto, the recipe decides.",
        metavar="auto|builtin|htk",
    ),
]
Strict = Annotated[
    bool,
    option(
        METHOD,
        "Align every word as written. Skip no word, and mark no speech as <garbage>.",
        "--strict",
    ),
]
NoRefine = Annotated[
    bool, option(METHOD, "Keep the HMMs' boundaries, without moving them finely.", "--no-refine")
]

Formats = Annotated[
    list[str] | None,
    option(
        RESULTS,
        "textgrid, table (for R and pandas), eaf, srt, vtt, csv, json, mlf, htk, timit or ctm. "
        "Join several with commas.",
        "--format",
        metavar="NAME",
        show_default="textgrid",
    ),
]
Stress = Annotated[
    bool | None,
    option(
        RESULTS,
        "Mark lexical stress on the vowels, as in AH1.",
        "--stress/--no-stress",
        show_default="on with --language",
    ),
]
Syllables = Annotated[bool, option(RESULTS, "Add a tier of syllables.", "--syllables")]
Overwrite = Annotated[
    bool,
    option(RESULTS, "Replace files that you edited, or that htkseg did not write.", "--overwrite"),
]

Jobs = Annotated[
    int | None,
    option(
        RUNNING,
        "How many processor cores to use.",
        "--jobs",
        "-j",
        metavar="N",
        min=1,
        show_default="all",
    ),
]
WorkDir = Annotated[
    Path | None,
    option(RUNNING, "Keep the working files here, in a folder for each step.", metavar="DIR"),
]
Scheduler = Annotated[
    str | None, option(RUNNING, "Run on a cluster, through this Dask scheduler.", metavar="ADDRESS")
]
