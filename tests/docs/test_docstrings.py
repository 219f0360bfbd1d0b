"""Every public name describes its parameters, and has an example that works."""

import doctest
import inspect
import re
import shutil
import sys
from pathlib import Path
from types import ModuleType
from unittest import mock

import pytest
from matplotlib import pyplot

import htkseg
from htkseg.refine.registry import REFINERS
from htkseg.training.steps.registry import STEPS

# Hooks for those who extend htkseg, which the page on its architecture describes.
MOSTLY_HOOKS = {"Refiner": "refine", "Step": "run"}


def members_of(name):
    """The public object of this name, and the methods and properties that it defines."""
    owner = getattr(htkseg, name)
    members = {name: owner}
    for key, member in vars(owner).items() if inspect.isclass(owner) else ():
        is_code = inspect.isfunction(member) or isinstance(member, property)
        if is_code and not key.startswith("_") and MOSTLY_HOOKS.get(name, key) == key:
            members[f"{name}.{key}"] = member
    return members


def parameters_of(member):
    if isinstance(member, property) or member is htkseg.Model:  # which users do not construct
        return set()
    if inspect.isclass(member):
        return {*inspect.get_annotations(member)} - {"uses_labels"}
    return set(inspect.signature(member).parameters) - {"self"}


def described_in(docstring):
    """The names in numpydoc's sections Parameters and Attributes."""
    sections = re.findall(
        r"^(?:Parameters|Attributes)\n-+\n(.*?)(?:\n\n|\Z)", docstring, re.M | re.S
    )
    heads = re.findall(r"^\*?(\w[\w, ]*?)(?: : .*)?$", "\n".join(sections), re.M)
    return {name for head in heads for name in head.split(", ")}


@pytest.mark.parametrize("name", htkseg.__all__)
def test_every_parameter_is_described_and_there_is_an_example(name):
    for qualified, member in members_of(name).items():
        assert member.__doc__, qualified
        described, actual = described_in(inspect.getdoc(member)), parameters_of(member)
        assert described >= actual if inspect.isclass(member) else described == actual, qualified
    assert re.search(r"^Examples\n-+\n.*>>> ", inspect.getdoc(getattr(htkseg, name)), re.M | re.S)


@pytest.fixture(scope="module")
def model(start):
    return htkseg.load_model(start / "example.model")


@pytest.mark.parametrize("name", htkseg.__all__)
def test_the_examples_give_what_they_show(name, start, model, tmp_path, monkeypatch):
    """They run among the manual's files, with `htkseg`, `Path`, a model and a segmentation."""
    monkeypatch.chdir(shutil.copytree(start, tmp_path / "examples"))
    monkeypatch.setattr("htkseg.pipeline.demo.EXAMPLE", start / "data/example")
    segmentation = htkseg.read_segmentation("aligned/alto/alto_01.TextGrid", "talk.wav")
    names = {"htkseg": htkseg, "Path": Path, "model": model, "segmentation": segmentation}
    pyplot.switch_backend("agg")
    runner, report = doctest.DocTestRunner(verbose=False), []
    with mock.patch.dict(REFINERS), mock.patch.dict(STEPS):
        for qualified, member in members_of(name).items():
            examples = doctest.DocTestParser().get_doctest(member.__doc__, {}, qualified, None, 0)
            monkeypatch.setitem(sys.modules, "notebook", notebook := ModuleType("notebook"))
            examples.globs = vars(notebook)  # so that its classes can be pickled
            examples.globs |= names
            runner.run(examples, out=report.append)
    pyplot.close("all")
    assert not report, "".join(report)
