"""`estimate` as a user meets it."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp.budget import Budget
from tasp.output import effects
from tasp.posterior import chain
from tasp.posterior.result import Interval
from tests import command_line
from tests.posterior.samples import trial, trial_study

pytestmark = [pytest.mark.timeout(300), pytest.mark.usefixtures("sampler", "in_empty_folder")]


@pytest.fixture(scope="module")
def found(sampler):
    """No dataset has both dose and response."""
    frames = trial(2000).drop(columns="response"), trial(2000, 1).drop(columns="dose")
    return tasp.estimate(trial_study(*frames, labels={"level": "Level <in> blood"}))


@pytest.fixture
def study_file(write):
    trial().to_csv("trial.csv", index=False)
    return write('[datasets.a]\nfile = "trial.csv"\n[knowledge]\nexogenous = ["dose"]\n', "study.toml")


def test_every_ordered_pair_is_rated_and_only_what_was_assumed_is_certain(found):
    assert found.status == "complete" and found.diagnostics.agree and len(found.ancestors) == 12
    for effect in found.ancestors:
        assert effect.assumed == (effect.y == "dose" or found.study.tiers.later(effect.x, effect.y))
        assert (effect.probability in (0, 1)) == effect.assumed
    assert found.effect("response", "dose").effect == (0, 0, 0)
    assert effects.probability(found.effect("dose", "level")) == ">0.99"


def test_a_pair_never_measured_together_gets_a_wider_interval(found):
    seen, unseen = found.effect("dose", "level"), found.effect("dose", "response")
    assert seen.effect.low < 2 / seen.to_units < seen.effect.high
    assert unseen.effect.low < 1 / unseen.to_units < unseen.effect.high
    assert unseen.effect.high - unseen.effect.low > 2 * (seen.effect.high - seen.effect.low)


def test_a_seed_gives_one_answer_wherever_it_runs():
    study = trial_study()
    alone = tasp.estimate(study, seed=5, jobs=1).to_dict()
    assert tasp.estimate(study, seed=5, jobs=3).to_dict() == alone
    assert tasp.estimate(trial_study(trial().iloc[::-1, ::-1]), seed=5).to_dict() == alone
    with ThreadPoolExecutor(2) as executor:
        assert tasp.estimate(study, seed=5, executor=executor).to_dict() == alone
    assert tasp.estimate(study, seed=-5).ancestors != tasp.estimate(study, seed=5).ancestors


def test_dask_gives_the_same_answer():
    distributed = pytest.importorskip("distributed")
    with distributed.Client(
        processes=False, n_workers=1, threads_per_worker=2, dashboard_address=None
    ) as client:
        assert tasp.estimate(trial_study(), executor=client) == tasp.estimate(trial_study())


def test_a_run_that_is_cut_short_keeps_its_draws_and_says_so(monkeypatch):
    sweep, calls = chain.Chain.draw, []

    def counted(self, *arguments):
        calls.append(None)
        return sweep(self, *arguments)

    monkeypatch.setattr(chain.Chain, "draw", counted)
    monkeypatch.setattr(Budget, "remaining", property(lambda _: 0.0 if len(calls) > 2 else None))
    partial = tasp.estimate(trial_study(), jobs=1)
    assert partial.status == "partial" and partial.diagnostics.chains == 1 and not partial.diagnostics.agree
    assert "Only 1 of 4 chains had begun" in partial.notes[-1]
    assert "Partial: it was stopped early" in str(partial)


def test_no_time_gives_no_numbers(study_file):
    outcome = command_line.tasp("estimate", study_file, "--time-limit", 0, "--json", "-o", "map.svg")
    assert (outcome.status, outcome.json["ancestors"], outcome.json["diagnostics"]) == (3, [], None)
    assert "map.svg was not written" in outcome.err


def test_too_few_draws_bring_a_warning_and_the_way_forward(study_file):
    outcome = command_line.tasp("estimate", study_file, "--draws", 100)
    assert outcome.status == 0
    assert "The chains do not agree" in outcome.err and "--draws 2000" in outcome.out


def test_knowledge_that_contradicts_the_tiers_is_inconsistent():
    result = tasp.estimate(trial_study(knowledge=tasp.Knowledge(causes=[["response", "dose"]])))
    assert result.status == "inconsistent" and "no graph fits" in str(result)
    with pytest.raises(tasp.InputError, match="holds no draws"):
        result.effect("dose", "level")


def test_a_cause_that_is_known_is_called_assumed():
    result = tasp.estimate(
        trial_study(knowledge=tasp.Knowledge(causes=[["other", "level"]])), outcome="level"
    )
    assert result.effect("other", "level").probability == 1
    assert abs(result.effect("other", "level").effect.mean) < 0.1
    assert "assumed" in str(result)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--exposure", "dos"], "The exposure 'dos' is no variable. Did you mean 'dose'?"),
        (["--exposure", "dose", "--outcome", "dose"], "both the exposure and the outcome"),
        (["--draws", "3"], "Give one from 100 to 200,000"),
        (["--alpha", "0.05"], "estimate tests no independences"),
        (["-o", "graph.dot"], "holds one graph, and an estimate weighs many"),
    ],
)
def test_bad_options_are_refused(study_file, flags, message):
    outcome = command_line.tasp("estimate", study_file, *flags)
    assert (outcome.status, outcome.out) == (2, "") and message in outcome.err


def test_what_cannot_be_modelled_is_refused_by_name():
    listed = [tasp.Statement("dose", "level", independent=False)]
    with pytest.raises(tasp.InputError, match="Dataset 'paper' holds statements"):
        tasp.estimate(tasp.Study({"own": trial(), "paper": listed}))
    with pytest.raises(tasp.InputError, match="Dataset 'paper' holds independences read off a graph"):
        tasp.report(tasp.Study({"own": trial(), "paper": tasp.MAG(["dose --> level"])}), estimate=True)
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(70, 61))).add_prefix("v")
    with pytest.raises(tasp.InputError, match="61 variables, and estimate takes at most 60"):
        tasp.estimate(tasp.Study([wide]))


def test_only_estimate_needs_numba_and_it_says_how_to_get_it(study_file):
    code = "import sys; sys.modules['numba'] = None; from tasp.cli import main; main(sys.argv[1:])"
    run = subprocess.run([sys.executable, "-c", code, "estimate", study_file], capture_output=True, text=True)
    assert run.returncode == 2
    assert run.stderr == "Error: estimate needs numba. Install it with: pip install 'tasp[estimate]'\n"


def test_the_text_is_in_the_users_units(found):
    effect = replace(found.effect("dose", "level"), to_units=3.0)
    assert effects.size(found, effect, Interval(0.5, -0.0001, 1)) == "1.50 (0.00 to 3.00) units per unit"
    assert effects.size(found, replace(effect, to_units=None), Interval(0.5, 0, 1)).endswith("units per SD")
    text = str(found)
    assert "response *" in text and "certain" not in text.lower()
    assert "if it is a cause" in str(replace(found, exposure="other", outcome="response"))


def marked(path):
    return {
        (g.get("data-cause"), g.get("data-of")) for g in ElementTree.parse(path).iter() if g.get("data-of")
    }


def test_the_pictures_show_what_is_not_ruled_out(found):
    (path,) = tasp.save(found, "map.svg")
    assert marked(path) == {(e.x, e.y) for e in found.ancestors if not e.assumed}
    assert "Level &lt;in&gt; blood" in path.read_text()
    tasp.save(replace(found, outcome="level"), path)
    assert marked(path) == {("dose", "level"), ("other", "level")}
    assert found._repr_svg_().startswith("<svg")
    tasp.save(replace(found, outcome="dose"), path)
    assert "rule them all out" in path.read_text()


def test_tables_and_json_hold_the_same_numbers(found):
    document = json.loads(tasp.save(found, "all.json")[0].read_text())
    table = pd.read_csv(tasp.save(found, "all.csv")[0])
    assert list(table.high) == pytest.approx([a["effect"]["high"] for a in document["ancestors"]], rel=1e-5)
    assert "| dose | Level \\<in\\> blood |" in " ".join(tasp.save(found, "all.md")[0].read_text().split())


def test_the_report_gains_a_section_and_keeps_its_answer():
    options = {"whatif": (), "jobs": 1, "reasons_time": 0}
    plain, both = tasp.report(trial_study(), **options), tasp.report(trial_study(), estimate=True, **options)
    assert 'id="estimate"' not in plain.html
    assert "Total effects on response" in both.html and "How probable each cause is" in both.html
    assert both.consensus == plain.consensus
    assert both.to_dict()["estimate"] == tasp.estimate(trial_study()).to_dict()
