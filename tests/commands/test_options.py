"""Each option of the exact commands is declared once, and reaches all of them."""

import inspect
from dataclasses import fields
from typing import get_type_hints

import pytest

import tasp
from tasp.exact.settings import Options, Settings
from tests.released.record import flags

EXACT = ["solve", "explain", "whatif", "adjust", "plan", "report", "pags", "mags", "compile"]


def test_type_checkers_are_told_of_every_setting():
    assert get_type_hints(Options) == get_type_hints(Settings)


@pytest.mark.parametrize("command", EXACT)
def test_a_setting_is_a_keyword_and_a_flag(command):
    keywords = inspect.signature(getattr(tasp, command)).parameters
    for setting in fields(Settings):
        assert keywords[setting.name].default == setting.default
        assert "--" + setting.name.replace("_", "-") in flags()[command]


def test_an_unknown_keyword_is_refused_by_name():
    with pytest.raises(TypeError, match="slak"):
        tasp.solve(tasp.Study([["A", "B"]], oracle=["A --> B"]), slak=1)
