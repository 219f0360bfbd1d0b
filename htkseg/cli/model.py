"""The model commands."""

import json
import sys
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

import htkseg
from htkseg.cli import options
from htkseg.cli.display import count, say

ModelFile = Annotated[
    str, typer.Argument(metavar="MODEL", help="universal, english, or a model file.")
]


def info(
    model: ModelFile,
    full: Annotated[
        bool, typer.Option("--full", help="Print everything, with the whole recipe, as YAML.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print everything as JSON.")] = False,
) -> None:
    """Show what a model is, how it was trained, and its phones."""
    details = htkseg.load_model(model).info()
    if as_json:
        text = json.dumps(details, indent=2)
    elif full:
        text = _as_yaml(details, default_flow_style=None)
    elif sys.stdout.isatty():
        text = _summary(details)
    else:  # scripts read all of it as YAML, and a line for each key still fits a pager's screen
        keys = (_as_yaml({k: v}, default_flow_style=True, width=10**9) for k, v in details.items())
        text = "\n".join(key.strip()[1:-1] for key in keys)
    say(text.rstrip(), err=False)


def _as_yaml(details: dict[str, Any], **layout: Any) -> str:
    import yaml

    return str(yaml.safe_dump(details, allow_unicode=True, sort_keys=False, **layout))


def _summary(details: dict[str, Any]) -> str:
    recipe, features = details["recipe"], details["recipe"]["features"]
    if weights := details["network_weights"]:
        kind, front_end = f"A neural network of {weights:,} weights", "Log mel spectra"
    else:
        kind = f"HMMs with {details['states']:,} states and {details['gaussians']:,} Gaussians"
        front_end = features["kind"]
    refiners = (name for refiner in recipe["refine"] for name in refiner)
    rows = {
        "Model": kind,
        "Recipe": ": ".join(filter(None, [recipe["name"], recipe["description"]])),
        "Language": details["language"],
        "Features": f"{front_end} every {features['shift_ms']:g} ms, at {features['rate']} Hz",
        "Refiners": ", ".join(refiners) or "None",
        "Engine": details["engine"],
        "Training": "; ".join(details["notes"]),
        "Speech": "; ".join(details["training_data"]),
        "Licence": details["licence"],
        count(len(details["phones"]), "phone"): " ".join(details["phones"]),
    }
    lines = (
        textwrap.fill(text, 79, initial_indent=f"{name:<12}", subsequent_indent=" " * 12)
        for name, text in rows.items()
        if text
    )
    return "\n".join([*lines, "", "For the whole recipe, add --full or --json."])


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
    output: options.OutputModel,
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
