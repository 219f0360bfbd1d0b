"""What the docs name exists, and what exists is in the docs."""

import re
import tomllib
from pathlib import Path
from urllib.parse import unquote

import pytest
import yaml

import htkseg
from htkseg.core.settings import Settings
from htkseg.recipe.schema import Recipe
from htkseg.refine.registry import REFINERS
from htkseg.training.steps.registry import STEPS
from tests.docs.command_line import COMMANDS, LEAVES, command_in, options_of, spellings_of
from tests.docs.pages import (
    PAGES,
    ROOT,
    anchors_of,
    blocks_of,
    links_in,
    rows_in,
    sections_of,
    spans_in,
    text_of,
)

NOTICES = ["CREDITS.md", *(str(path.relative_to(ROOT)) for path in ROOT.glob("data/*/README.md"))]


def options_in(spans):
    return {option for span in spans for option in re.findall(r"(?<!\S)--?[a-z][a-z-]*", span)}


@pytest.mark.parametrize("page", PAGES + NOTICES)
def test_links_resolve(page):
    broken = []
    for link in links_in(text_of(page)):
        path, _, anchor = unquote(link).partition("#")
        target = (ROOT / page).parent / (path or Path(page).name)
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page():
    assert set(PAGES[1:]) - set(links_in(text_of("README.md"))) == set()


@pytest.mark.parametrize("page", PAGES + NOTICES)
def test_the_commands_options_targets_and_extras_named_exist(page):
    targets = re.findall(r"^([a-z][\w-]*):", text_of("Makefile"), re.M)
    extras = tomllib.loads(text_of("pyproject.toml"))["project"]["optional-dependencies"]
    shell = [b.text for b in blocks_of(page) if b.language == "sh"]
    for code in spans_in(text_of(page)) + "".join(shell).splitlines():
        first, *rest = code.split() or [""]
        if first == "htkseg" and rest:
            name, arguments = command_in(rest)
            assert name or rest[0].startswith("-"), code
            assert options_in(arguments) <= options_of(name), code
        elif first.startswith("--"):
            assert options_in([code]) <= options_of(*COMMANDS), code
        elif first == "make" and rest:
            assert rest[0] in targets, code
        elif first == "pip":
            assert not re.search(r"install ['\"]?htkseg", code), "install htkseg by its path"
            assert set(re.findall(r"\.\[(\w+)\]", code)) <= set(extras), code


def commands_under(title):
    return [name for name in LEAVES if name in re.split(r", | and ", title)]


def documentation_of(name):
    """The command's section of the page, and the page to which it says "see"."""
    sections = sections_of("docs/commands.md")
    (section,) = (text for title, text in sections.items() if name in commands_under(title))
    others = re.findall(r":\s+see\s+\[[^]]+\]\(([\w-]+\.md)\)", section)
    return "\n\n".join([section, *(text_of(f"docs/{other}") for other in others)])


@pytest.mark.parametrize("name", LEAVES)
def test_every_option_is_documented_with_its_command(name):
    text = documentation_of(name)
    if "the other options of [`align`]" in " ".join(text.split()):
        text += "\n\n" + documentation_of("align")
    examples = [line for line in text.splitlines() if line.startswith(f"htkseg {name} ")]
    everywhere = text_of("docs/commands.md").partition("\n## ")[0]
    documented = options_in(spans_in(text) + spans_in(everywhere) + examples)
    assert [spellings for spellings in spellings_of(name) if not spellings & documented] == []


@pytest.mark.parametrize("title", [t for t in sections_of("docs/commands.md") if commands_under(t)])
def test_a_table_of_options_has_only_those_of_its_commands(title):
    names = commands_under(title)
    cells = (row[0] for row in rows_in(documentation_of(names[0]), "Option"))
    assert options_in(span for cell in cells for span in spans_in(cell)) <= options_of(*names)


def test_every_public_name_is_documented():
    assert sorted(re.findall(r"^::: htkseg\.(\w+)", text_of("docs/api.md"), re.M)) == htkseg.__all__


def test_every_shipped_recipe_is_listed():
    shipped = {f"../recipes/{path.name}" for path in ROOT.glob("recipes/*.yaml")}
    assert shipped <= set(links_in(sections_of("docs/recipes.md")["The shipped recipes"]))


def test_every_key_of_a_recipe_is_documented():
    text, groups = (
        text_of("docs/recipes.md"),
        (field.default for field in Recipe.model_fields.values()),
    )
    owners = [Recipe, *(type(g) for g in groups if isinstance(g, Settings))]
    keys = {
        key
        for owner in [*owners, *STEPS.values(), *REFINERS.values()]
        for key in owner.model_fields
    }
    assert {*keys, *STEPS, *REFINERS} - {*spans_in(text), *sections_of("docs/recipes.md")} == set()


def test_the_citation_has_the_version_of_the_package():
    project = tomllib.loads(text_of("pyproject.toml"))["project"]
    assert yaml.safe_load(text_of("CITATION.cff"))["version"] == project["version"]
