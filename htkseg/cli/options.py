"""Arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class EngineName(StrEnum):
    AUTO = "auto"
    BUILTIN = "builtin"
    HTK = "htk"


_INPUT = "Reading the corpus"

Corpus = Annotated[
    Path,
    typer.Argument(
        metavar="CORPUS", help="A folder of recordings and transcripts, or one recording."
    ),
]
OutputFolder = Annotated[
    Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.")
]
Engine = Annotated[
    EngineName, typer.Option(help="What trains and aligns; auto follows the recipe.")
]
RecipeOverModel = Annotated[
    str | None,
    typer.Option(
        metavar="NAME|FILE",
        help="A shipped recipe, or your own.",
        show_default="the model's, or default",
    ),
]
Strict = Annotated[
    bool,
    typer.Option("--strict", help="Align every word as written: skip none, and mark no garbage."),
]
NoRefine = Annotated[bool, typer.Option("--no-refine", help="Keep the boundaries of the HMMs.")]
Phones = Annotated[
    bool,
    typer.Option("--phones", help="Transcripts are phones between spaces.", rich_help_panel=_INPUT),
]
Language = Annotated[
    str | None,
    typer.Option(
        "--language",
        "-l",
        metavar="CODE",
        help="The language of the text, such as es or pt-BR; 'htkseg languages' lists them.",
    ),
]
Stress = Annotated[
    bool | None,
    typer.Option(
        "--stress/--no-stress",
        help="Mark stress on the vowels of the results.",
        show_default="on with --language",
    ),
]
Syllables = Annotated[bool, typer.Option("--syllables", help="Add a tier of syllables.")]
Lexicon = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="Pronunciations, over the model's or the recipe's. If repeated, the first wins.",
        rich_help_panel=_INPUT,
    ),
]
Transcripts = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="A table with the file, the text and perhaps the speaker of each recording.",
        rich_help_panel=_INPUT,
    ),
]
Tiers = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME",
        help="The tier that holds the transcript. Repeat it for several; * is a wildcard.",
        rich_help_panel=_INPUT,
    ),
]
Speakers = Annotated[
    str,
    typer.Option(
        metavar="folder|prefix:N|file",
        help="Who speaks: the folder, the first N letters of the name, or each file anew.",
        rich_help_panel=_INPUT,
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="The encoding of text files that are not Unicode, in place of a guess.",
        rich_help_panel=_INPUT,
    ),
]
Channel = Annotated[
    int | None,
    typer.Option(
        metavar="N", min=1, help="Use one audio channel, counted from 1.", rich_help_panel=_INPUT
    ),
]
Channels = Annotated[
    list[str] | None,
    typer.Option(
        "--channel",
        metavar="N|NAME=N|tiers",
        help="Use one audio channel, counted from 1: for all, for a speaker (repeat it), "
        "or for each speaker's tier in turn.",
        rich_help_panel=_INPUT,
    ),
]
Track = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        min=1,
        help="Use this sound track of a video, counted from 1.",
        show_default="the first",
        rich_help_panel=_INPUT,
    ),
]
Formats = Annotated[
    list[str] | None,
    typer.Option(
        "--format",
        metavar="NAME",
        help="textgrid, table (for R and pandas), eaf, srt, vtt, csv, json, mlf, htk, timit or "
        "ctm. Repeat, or use commas, for several.",
        show_default="textgrid",
    ),
]
Overwrite = Annotated[
    bool,
    typer.Option("--overwrite", help="Replace files that you edited or htkseg did not write."),
]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", "-j", metavar="N", min=1, help="Workers.", show_default="one a core"),
]
Labels = Annotated[
    Path | None,
    typer.Option(
        "--labels",
        metavar="DIR",
        help="Corrected boundaries for some recordings, at the same relative paths or in an MLF.",
    ),
]
WorkDir = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Keep the working files here, a folder a step."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers, not on threads."),
]
