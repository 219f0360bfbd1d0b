"""The model commands."""

import json
from typing import Annotated

import typer

import htkseg
from htkseg.cli.display import say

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
