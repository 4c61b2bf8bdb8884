"""The docs describe the product as it is."""

import inspect
import re
import shlex
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer

import tasp
from tasp.cli.app import app
from tests import command_line
from tests.test_tutorial import assert_quotes

ROOT = Path(__file__).parents[1]
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/*/*.md")])


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def prose(page):
    return re.sub(r"^```.*?^```", "", read(page), flags=re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


@pytest.mark.parametrize("index, folder", [("README.md", "docs"), ("docs/methods/README.md", "docs/methods")])
def test_an_index_leads_to_every_page(index, folder):
    linked = {(ROOT / index).parent / file for file in re.findall(r"\]\(([\w/-]+\.md)", read(index))}
    assert {*(ROOT / folder).glob("*.md"), *(ROOT / folder).glob("*/README.md")} <= {*linked, ROOT / index}


def test_the_readme_commands_run_and_print_what_it_shows(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    commands = re.findall(r"(?:^|bin/)tasp (.*examples/.*)", "".join(blocks(read("README.md"), "sh")), re.M)
    assert commands[0] == "effect examples/nhefs/study.toml quit_smoking weight_gain"
    outcomes = [command_line.tasp(*shlex.split(command, comments=True)) for command in commands]
    assert {outcome.status for outcome in outcomes} == {0}
    (shown,) = blocks(read("README.md"), "text")
    assert_quotes(shown, outcomes[0].out)
    assert len(outcomes[0].out.splitlines()) <= 40


def test_every_command_and_flag_is_listed():
    page = read("docs/commands.md")
    offered = set()
    for name, command in typer.main.get_command(app).commands.items():
        assert f"`{name}`" in page
        offered |= {flag for option in command.params for flag in option.opts if flag.startswith("--")}
    assert offered == set(re.findall(r"`(--[a-z][a-z-]*)", page))


def test_every_public_name_and_option_is_listed():
    listed = set(re.findall(r"\w+", " ".join(re.findall(r"`(.*?)`", prose("docs/python.md")))))
    assert set(tasp.__all__) <= listed
    for function in filter(inspect.isfunction, (getattr(tasp, name) for name in tasp.__all__)):
        assert set(inspect.signature(function).parameters) <= listed


def test_every_listed_member_exists():
    rows = re.findall(r"^\| `([A-Z]\w+)` \| (.*) \|$", read("docs/python.md"), re.MULTILINE)
    assert len(rows) > 20
    for name, members in rows:
        kind = getattr(tasp, name)
        known = {*dir(kind), *(field for base in kind.__mro__ for field in inspect.get_annotations(base))}
        known |= {*inspect.signature(kind).parameters, "tiers"}
        assert set(re.findall(r"`(\w+)`", members)) <= known, name


def keys_in(value):
    if isinstance(value, dict):
        return set(value) | keys_in(list(value.values()))
    return {key for own in value for key in keys_in(own)} if isinstance(value, list) else set()


@pytest.mark.parametrize(
    "line",
    [
        "solve --bootstrap 2 --jobs 1",
        "effect x y",
        "refine 'dag { a -> x -> m -> y; x [exposure]; y [outcome] }' 'dag { a -> y; x -> m }'",
        "explain 'm causes y'",
        "whatif --move m --jobs 1",
        "adjust m y",
        "plan 'a causes x' --firm",
        "summarise -o summaries",
        "pags",
    ],
)
def test_every_json_key_is_listed(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    a, u, v, w = np.random.default_rng(0).normal(size=(4, 2000))
    x = 1 * (a + u > 0)
    pd.DataFrame({"a": a, "x": x, "m": x + v, "y": a + x + v + w}).to_csv("rows.csv", index=False)
    command, *rest = shlex.split(line)
    tiers = "--baseline" if command == "whatif" else "--tiers"
    document = command_line.tasp(command, "rows.csv", *rest, tiers, "a < x < m < y", "--json").json
    assert keys_in(document) <= set(
        re.findall(r"\w+", " ".join(re.findall(r"`(.*?)`", read("docs/json.md"))))
    )


def test_the_python_examples_give_what_their_comments_say(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    # The study that reads other files is built in tests/study/test_manual.py.
    code = "".join(block for block in blocks(read("docs/python.md"), "python") if "children.csv" not in block)
    exec(code, names)
    promises = re.findall(r"^(\S.*?)  # ([('\d].*)$", code, re.MULTILINE)
    assert promises
    for expression, value in promises:
        assert repr(eval(expression, names)) == value


def test_the_counterexample_to_the_printed_possible_d_sep():
    truth = tasp.ADMG(blocks(read("docs/methods/claims.md"), "text")[0].strip().split(", "))
    sets = [given for size in range(6) for given in combinations("BDEFG", size)]
    assert {"D" in given for given in sets if truth.m_separated("A", "C", given)} == {True}
    (found,) = tasp.tfci(tasp.Study([list("ABCDEFG")], oracle=truth)).graphs
    assert found.edge("A", "C") is None
