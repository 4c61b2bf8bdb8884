"""The firm answer, from rows to claims."""

import os
import signal

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp import Statement, Study
from tasp.exact import both
from tasp.resources import bundled
from tests import command_line

NHEFS = bundled("examples") / "nhefs" / "study.toml"


def y_structure(rows=3000, seed=1):
    """a --> c <-- b, and c --> d."""
    rng = np.random.default_rng(seed)
    a, b, *noise = rng.normal(size=(4, rows))
    c = a + b + noise[0]
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": c + 2 * noise[1]})


def test_nhefs_denies_none_of_its_known_effects():
    study = Study.load(NHEFS)
    answer, alone = tasp.solve(study), tasp.solve(study, firm=True)
    assert answer.causes("quit_smoking", "weight_gain") == "never"
    assert answer.firm.causes("quit_smoking", "weight_gain") == "sometimes"
    assert answer.firm.causes("weight_1971", "systolic_1982") == "sometimes"
    assert answer.firm.causes("sex", "died_by_1992") == "always"
    assert [a["firm"] for a in answer.to_dict()["ancestors"]] == [a.holds for a in alone.ancestors]
    assert alone.firm is alone


def test_the_terminal_leads_with_what_is_firm_and_restates_no_knowledge():
    text = " ".join(command_line.tasp("solve", NHEFS, "--suggested").out.split())
    assert text.index("Firm: 13 causes") < text.index("Suggested:")
    assert "certain" not in text.lower()
    assert "does not cause sex" not in text
    assert "quit_smoking does not cause" not in text


def test_a_firm_denial_states_its_condition(tmp_path):
    y_structure().to_csv(tmp_path / "y.csv", index=False)
    text = " ".join(command_line.tasp("solve", tmp_path / "y.csv", "--firm").out.split())
    assert "ruled out, if the associations shown to be small (r under 0.1, ratio 0.82 to 1.22," in text
    assert "Suggested" not in text


def test_ctrl_c_during_the_suggestion_keeps_the_firm_answer():
    def interrupt(answer):
        assert answer.status == "complete"
        os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    answer = tasp.solve(Study(y_structure()), on_firm=interrupt)
    signal.signal(signal.SIGINT, previous)
    assert (answer.status, answer.firm.status, answer.firm.causes("c", "d")) == (
        "partial",
        "complete",
        "always",
    )


def test_a_slow_firm_answer_does_not_hold_up_the_suggestion(monkeypatch):
    monkeypatch.setattr(both, "FIRM_SECONDS", 0)
    answer = tasp.solve(Study(y_structure()))
    assert (answer.status, answer.firm.status, answer.firm.causes("c", "d")) == (
        "complete",
        "partial",
        "undecided",
    )


def test_a_much_cheaper_wide_repair_is_pointed_out():
    statements = [
        Statement("A", "B", independent=True, weight=1),
        Statement("A", "B", independent=False, weight=10),
    ]
    study = Study({"tests": statements})
    wider = tasp.solve(study).to_dict()["wider_repair"]
    assert wider == {"cost": 1, "claims": wider["claims"], "complete": True}
    assert "no edge A & B" in wider["claims"]
    assert "A wider repair costs 1, against 10" in str(tasp.solve(study, suggested=True))
    assert "A wider repair costs only 1" in tasp.report(study).html
    assert "wider_repair" not in tasp.solve(study, repair="all").to_dict()


@pytest.mark.parametrize("value", [0, 1, -0.1, float("nan")])
def test_the_smallest_effect_is_checked(value):
    with pytest.raises(tasp.InputError, match="between 0 and 1"):
        tasp.solve(Study(y_structure(50)), smallest_effect=value)
