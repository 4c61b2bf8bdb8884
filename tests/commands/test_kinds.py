"""Each kind of evidence works in each command, or is refused there by name."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tasp import Study
from tasp.output.methods import methods
from tests import command_line

TIERS = '[tiers]\none = ["age", "sex"]\ntwo = ["x"]\nthree = ["y"]\n'
COHORT, TRIAL = (
    '[datasets.d]\nfile = "cohort.csv"\n',
    '[datasets.d]\nfile = "trial.csv"\nrandomised = ["x"]\n',
)
UNTIMED = 'exclude = ["days", "death"]\n'
PROCEDURES = ("tfci", "tiod")
STUDIES = {
    "trial": (TRIAL + UNTIMED, PROCEDURES),
    "trial and cohort": (TRIAL + UNTIMED + COHORT.replace(".d]", ".other]") + UNTIMED, PROCEDURES),
    "event": ('four = ["death"]\n' + COHORT + 'follow_up = { death = "days" }\n', ()),
    "correlations": ('[datasets.d]\ncorrelations = "table.csv"\nrows = 600\n', ("--bootstrap",)),
    "summary of a trial": ('[datasets.d]\nsummary = "site/d.json"\n', ("--bootstrap", *PROCEDURES)),
}
FINDS_CONFLICTS = {"check S -j 1": 1, "tiod S": 4}  # Sampling error can make the tests conflict.
COMMANDS = [
    "solve S -j 1 --describe -o answer.md",
    "solve S -j 1 --bootstrap 2 -o answer.svg",
    "explain S 'x causes y' -j 1 --firm",
    "whatif S -j 1 --tiers 'age < y'",
    "adjust S x y -j 1",
    "plan S 'x causes y' -j 1 --firm --measure x y",
    "pags S -j 1 --engine asp",
    "compile S -j 1",
    "check S -j 1",
    "tfci S",
    "tiod S",
    "effect S --diagram diagram.txt -o effect.md",
    "refine S diagram.txt -j 1 -o mended.dagitty",
    "report S -j 1 -o page.html --effect x y --reasons-time 0",
]


def people(seed, *, trial=False, rows=600):
    rng = np.random.default_rng(seed)
    (age, noise, other), sex = rng.normal(size=(3, rows)), rng.integers(2, size=rows)
    x = 1 * (other + (0 if trial else 0.6 * age) > 0)
    y = 0.6 * x + 0.5 * age + 0.5 * sex + noise
    death, end = rng.exponential(np.exp(-0.5 * y)), rng.exponential(1.5, rows)
    timed = {"days": 100 * np.minimum(death, end), "death": 1 * (death < end)}
    return pd.DataFrame({"age": age, "sex": sex, "x": x, "y": y, **timed}).round(3)


@pytest.fixture(autouse=True)
def _files(in_empty_folder, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path.cwd()))
    people(1).to_csv("cohort.csv", index=False)
    people(2, trial=True).to_csv("trial.csv", index=False)
    people(3).drop(columns="days").corr().round(2).to_csv("timed.csv")
    people(3).drop(columns=["days", "death"]).corr().round(2).to_csv("table.csv")
    Path("diagram.txt").write_text("dag { x [exposure] y [outcome] age -> x ; age -> y ; sex }")
    Path("site.toml").write_text(TRIAL + UNTIMED)
    assert command_line.tasp("summarise", "site.toml", "-o", "site").status == 0


@pytest.mark.parametrize("kind", STUDIES)
def test_every_command_answers_or_names_the_dataset(kind):
    text, refused = STUDIES[kind]
    Path("S.toml").write_text(TIERS + text)
    for command in COMMANDS:
        outcome = command_line.tasp(*shlex.split(command.replace(" S", " S.toml")))
        if any(word in command for word in refused):
            assert outcome.status == 2 and "Dataset 'd'" in outcome.err, command
        else:
            assert outcome.status in (0, FINDS_CONFLICTS.get(command)), (command, outcome.err)


def test_an_event_with_no_time_in_a_table_is_refused():
    Path("S.toml").write_text(
        TIERS + STUDIES["event"][0] + '[datasets.r]\ncorrelations = "timed.csv"\nrows = 600'
    )
    outcome = command_line.tasp("solve", "S.toml")
    assert outcome.status == 2 and "a time to an event in 'd', but has no time in 'r'" in outcome.err


@pytest.mark.parametrize(("kind", "linear"), [("trial", False), ("correlations", True)])
def test_the_caption_names_the_tests_that_were_made(kind, linear):
    Path("S.toml").write_text(TIERS + STUDIES[kind][0])
    caption = " ".join(methods(Study.load("S.toml")))
    assert ("Tests: linear" in caption, "logistic" in caption) == (linear, not linear)
