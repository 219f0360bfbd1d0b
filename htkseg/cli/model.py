"""The model commands."""

import json
from pathlib import Path
from typing import Annotated

import typer

import htkseg
from htkseg.cli import options
from htkseg.cli.display import count, say

ModelFile = Annotated[str, typer.Argument(metavar="MODEL", help="A model file.")]


def info(
    model: ModelFile,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show how a model was trained, its phones and its whole recipe."""
    import yaml

    details = htkseg.load_model(model).info()
    if as_json:
        say(json.dumps(details, indent=2), err=False)
    else:
        text = yaml.safe_dump(details, allow_unicode=True, sort_keys=False, default_flow_style=None)
        say(text.rstrip(), err=False)


def export(
    model: ModelFile,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")
    ],
    overwrite: options.Overwrite = False,
) -> None:
    """Write a model as HTK's files, for HVite."""
    for note in htkseg.export_model(model, output, overwrite=overwrite):
        say(note)
    say(f"Wrote {output}; README.txt there has the HVite command", err=False)


def import_(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder of HTK models.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")
    ],
    mmf: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A file of macros or HMMs. Repeat it, macros first."),
    ] = None,
    hmm_list: Annotated[
        Path | None, typer.Option("--list", metavar="FILE", help="The HMM list, with its ties.")
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The config that made the features.")
    ] = None,
    dictionary: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The pronouncing dictionary.")
    ] = None,
    rate: Annotated[
        int | None,
        typer.Option(metavar="HZ", min=4000, max=192000, help="The models' sample rate."),
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Read HTK's models, to align with them without HTK."""
    model = htkseg.import_model(
        folder,
        output,
        mmf=mmf or (),
        hmm_list=hmm_list,
        config=config,
        dictionary=dictionary,
        rate=rate,
        overwrite=overwrite,
    )
    for note in model.info()["notes"]:
        say(note)
    say(f"Imported {count(len(model.phones), 'phone')}, and wrote {output}", err=False)
