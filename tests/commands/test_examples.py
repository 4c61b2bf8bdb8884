"""The example in the docstring of each public function runs, in a folder that holds the NHEFS example."""

import doctest
import inspect
from pathlib import Path

import pytest

import tasp
from tasp.commands.example import copy_example


@pytest.mark.parametrize("name", [name for name in tasp.__all__ if inspect.isfunction(getattr(tasp, name))])
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    copy_example("nhefs", Path("nhefs"))
    example = doctest.DocTestParser().get_doctest(getattr(tasp, name).__doc__, {"tasp": tasp}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
