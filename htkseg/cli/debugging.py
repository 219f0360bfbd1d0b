"""The option `--debug`, which every command has."""

import inspect
import logging
import traceback
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from htkseg.cli.options import option
from htkseg.cli.usage import RUNNING

_Debug = Annotated[bool, option(RUNNING, "Print the traceback of any error.", "--debug")]


def with_debug(command: Callable[..., None]) -> Callable[..., None]:
    """Add the option to a command."""

    @wraps(command)
    def debuggable(*, debug: bool, **options: Any) -> None:
        if not debug:
            return command(**options)
        logger, stderr = logging.getLogger("htkseg"), logging.StreamHandler()
        stderr.addFilter(lambda record: record.name != logger.name)  # those end up below
        logger.addHandler(stderr)
        try:
            return command(**options)
        except Exception as error:
            if not isinstance(error, typer.Exit):
                traceback.print_exc()
            raise
        finally:
            logger.removeHandler(stderr)

    signature = inspect.signature(command)
    flag = inspect.Parameter(
        "debug", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=_Debug
    )
    parameters = [*signature.parameters.values(), flag]
    vars(debuggable)["__signature__"] = signature.replace(parameters=parameters)
    return debuggable
