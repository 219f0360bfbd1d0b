"""Runs each page's examples from top to bottom, among stand-ins for the reader's files.

A recipe or rule block is saved under the last file name in the paragraph above it, or else as
`mine.yaml`, `mine.rules` or `mine.g2p`. A block that cannot run here is parsed, and then skipped
with its reason: one of NEEDS, or that of a line `<!-- not run: REASON -->` just above the block.
"""

import ast
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from htkseg.recipe.loading import load_recipe
from htkseg.refine.rules import parser as boundary_rules
from htkseg.text import languages, sound_rules
from tests.docs.command_line import parse
from tests.docs.pages import PAGES, blocks_of, text_of

NEEDS = {
    r"^(pip|make) ": "installs packages",
    r"^H[A-Z]\w+ |--engine htk": "needs HTK",
    r"--scheduler|scheduler=|\bdask|\bdistributed\b|^(sbatch|srun) ": "needs a cluster",
}
FILE_TOOLS = {"cat", "cp", "echo", "ls", "mkdir", "mv"}
BLOCKS = [block for page in PAGES for block in blocks_of(page)]


def why_not_run(block):
    if marked := re.fullmatch(r"<!-- not run: (.+) -->", block.lead.strip()):
        return marked[1]
    if block.language in ("sh", "python"):
        return next((why for sign, why in NEEDS.items() if re.search(sign, block.text, re.M)), None)
    return None


def file_name(block):
    """What the block would be saved as, if it is a file."""
    if block.language in ("sh", "python", "r", "praat"):
        return None
    if named := re.findall(r"`([\w-]+\.(?:yaml|rules|g2p|dict|map))`", block.lead):
        return named[-1]
    if block.language == "yaml":
        return "mine.yaml"
    if re.search(r"^#defrule", block.text, re.M):
        return "mine.rules"
    return "mine.g2p" if re.search(r"^[^>\n]+ -> [^>\n]+$", block.text, re.M) else None


def is_language(block):
    return f"--language {file_name(block)}" in text_of(block.page)


def save(block):
    path = Path(file_name(block))
    is_fragment = path.suffix == ".yaml" and "extends:" not in block.text and not is_language(block)
    path.write_text("extends: default\n" * is_fragment + block.text, encoding="utf-8")
    return path


def lines_of(block):
    lines = block.text.replace("\\\n", " ").splitlines()
    return [(line, words) for line in lines if (words := shlex.split(line, comments=True))]


def run_shell(block, run_cli):
    for line, words in lines_of(block):
        if words[0] == "htkseg":
            done = run_cli(*words[1:])
            assert done.status == 0, f"{block}: {line}\n{done.stdout}{done.stderr}"
        else:
            assert words[0] in FILE_TOOLS, f"{block}: mark it <!-- not run: REASON -->"
            subprocess.run(line, shell=True, check=True)


def load(path, block):
    if is_language(block):
        assert languages.load_language(path).guess
    elif path.suffix == ".yaml":
        assert load_recipe(path).train
    elif path.suffix == ".rules":
        assert boundary_rules.parse_rules(block.text, str(block))
    elif path.suffix == ".g2p":
        assert sound_rules.parse_rules(block.text, str(block))


def runnable(page):
    blocks = (block for block in BLOCKS if block.page == page and not why_not_run(block))
    return [block for block in blocks if block.language in ("sh", "python") or file_name(block)]


@pytest.mark.parametrize("page", [page for page in PAGES if runnable(page)])
def test_the_examples_run(page, start, tutorial, run_cli, tmp_path, monkeypatch):
    files = tutorial if page == "docs/index.md" else start
    monkeypatch.chdir(shutil.copytree(files, tmp_path / "page"))
    monkeypatch.setattr("htkseg.pipeline.demo.EXAMPLE", start / "data/example")
    for block in filter(file_name, runnable(page)):
        save(block)  # a recipe may name rules that stand below it
    names = {"__name__": "example"}
    for block in runnable(page):
        if block.language == "sh":
            run_shell(block, run_cli)
        elif block.language == "python":
            exec(compile(block.text, str(block), "exec"), names)
        else:
            load(save(block), block)


@pytest.mark.parametrize("block", [block for block in BLOCKS if why_not_run(block)], ids=str)
def test_an_example_that_cannot_run_parses(block):
    if block.language == "sh":
        assert subprocess.run(["bash", "-n"], input=block.text.encode()).returncode == 0
        for _, words in lines_of(block):
            if "htkseg" in words:
                parse(words[words.index("htkseg") + 1 :])
    elif block.language == "python":
        assert ast.parse(block.text, str(block)).body
    elif block.language == "yaml":
        assert yaml.safe_load(block.text)
    pytest.skip(f"{block} is only parsed: {why_not_run(block)}")


def test_no_block_escapes_under_another_language():
    known = ("sh", "python", "r", "praat", "yaml", "text", "")
    assert [str(b) for b in BLOCKS if b.language not in known] == []
    unlabelled = (block for block in BLOCKS if not block.language)
    assert [str(b) for b in unlabelled if re.search(r"^(import )?htkseg\b", b.text, re.M)] == []
