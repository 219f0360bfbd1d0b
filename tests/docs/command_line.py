"""The real command line, for the docs to be held against."""

import typer.main

from htkseg.cli import app


def _commands(name, command):
    found = {name: command}
    for word, each in getattr(command, "commands", {}).items():
        found |= _commands(f"{name} {word}".strip(), each)
    return found


COMMANDS = _commands("", typer.main.get_command(app))  # by name, such as "model info"
LEAVES = [name for name, command in COMMANDS.items() if not hasattr(command, "commands")]


def spellings_of(name):
    """For each option of a command, its spellings, such as -o and --output."""
    options = (each for each in COMMANDS[name].params if each.opts[0].startswith("-"))
    return [{*each.opts, *each.secondary_opts} for each in options]


def options_of(*names):
    return {"--help", "-h"}.union(*(each for name in names for each in spellings_of(name)))


def command_in(words):
    """The command that the words after `htkseg` name, and the words that are left."""
    length = max(n for n in range(min(2, len(words)) + 1) if " ".join(words[:n]) in COMMANDS)
    return " ".join(words[:length]), words[length:]


def parse(words):
    """Raises if `htkseg WORDS` would be refused before it runs."""
    name, rest = command_in(words)
    assert name in LEAVES, f"htkseg has no command in {words}"
    COMMANDS[name].make_context(name, list(rest))
