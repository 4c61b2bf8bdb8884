"""`tasp whatif` and `tasp explain`, as a user runs them."""

import re
import shlex
from pathlib import Path

import pytest

from tests.command_line import tasp

STUDY = """
[tiers]
birth = ["sex", "genes"]
child = ["bmi_7"]
adult = ["bmi_40", "diabetes"]

[datasets.children]
variables = ["sex", "genes", "bmi_7"]

[datasets.adults]
variables = ["genes", "bmi_7", "bmi_40", "diabetes"]

[oracle]
edges = ["sex --> bmi_7", "genes --> bmi_7", "bmi_7 --> bmi_40", "bmi_40 --> diabetes"]
"""
BACKWARDS = "genes < bmi_7 < diabetes < bmi_40"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("COLUMNS", "100")
    Path("study.toml").write_text(STUDY)


def run(line):
    return tasp(*shlex.split(line), "--jobs", "1")


def words(outcome):
    return " ".join(outcome.out.split())


def test_scenarios_come_in_the_order_given_and_equal_solve():
    given = ["bmi_7 < genes", BACKWARDS, "", "bmi_7 < genes"]
    outcome = run("whatif study.toml --json " + " ".join(f"--tiers '{tiers}'" for tiers in given))
    assert (outcome.status, outcome.json["status"]) == (0, "complete")
    assert [scenario["tiers"] for scenario in outcome.json["scenarios"]] == given
    for scenario in outcome.json["scenarios"]:
        solved = run(f"solve study.toml --json --tiers '{scenario['tiers']}'").json
        assert all(scenario[key] == solved[key] for key in ("status", "pairs", "ancestors", "cost"))
    assert "bmi_7, genes: was <-- or <->, now <->" in [
        c["text"] for c in outcome.json["scenarios"][0]["changes"]
    ]


def test_a_move_shows_what_changes_and_what_does_not():
    text = words(run("whatif study.toml --move genes"))
    assert "genes in adult yes 7 4 3 0 0" in text
    assert (
        "With genes between child and adult or genes in adult Appear bmi_7 <-> genes was genes o-> bmi_7"
        in text
    )
    assert "the evidence forces 3 orderings bmi_40 causes diabetes" in text
    assert "What holds under all the tiers that fit bmi_40 --> diabetes" in text


def test_a_sweep_ranks_the_assumptions():
    Path("chain.toml").write_text(STUDY.replace('"sex --> bmi_7", ', ""))
    text = words(run("whatif chain.toml --sweep"))
    assert re.search(r"at stake such as \w+ is in \w+ \d+ of \d+ \d+ bmi_", text)
    assert "Nothing rests on these:" in text


def test_a_sweep_of_an_inconsistent_study_shows_the_tiers_that_fit():
    outcome = run(f"whatif study.toml --sweep --baseline '{BACKWARDS}'")
    assert outcome.status == 0
    assert "own tiers no" in words(outcome)
    assert re.search(r"bmi_40 in tier 3 yes|yes \d+ \d+ bmi_40 in tier 3", words(outcome))


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("whatif study.toml --sweep --time-limit 0", 3),
        ("whatif study.toml --move sex --time-limit 0", 3),
        (f"whatif study.toml --baseline '{BACKWARDS}' --tiers 'diabetes < bmi_40'", 4),
        ("explain study.toml 'sex --> bmi_7' --time-limit 0", 3),
        ("explain study.toml --time-limit 0", 3),
        ("explain study.toml", 0),
        ("explain study.toml 'sex <-> genes'", 0),
        (f"explain study.toml 'sex <-> genes' --tiers '{BACKWARDS}'", 4),
    ],
)
def test_exit_statuses(line, status):
    assert run(line).status == status
    assert run(f"{line} --json").json["status"] == {0: "complete", 3: "partial", 4: "inconsistent"}[status]


def test_a_sweep_on_a_dask_cluster_gives_the_same_document():
    distributed = pytest.importorskip("distributed")
    options = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        remote = run(f"whatif study.toml --sweep --json --scheduler {cluster.scheduler_address}")
    assert remote.out == run("whatif study.toml --sweep --json").out
    assert (remote.status, remote.err.count("lost")) == (0, 0)


def test_the_manual_shows_what_explain_prints():
    manual = (Path(__file__).parents[2] / "docs" / "explain.md").read_text(encoding="utf-8")
    shown = re.search(r"```text\n(.*?)```", manual, re.DOTALL)[1]
    assert run("explain study.toml 'bmi_7 causes bmi_40'").out.startswith(shown)


def test_a_counterexample_shows_the_path():
    line = "explain study.toml 'genes does not cause diabetes'"
    assert "Here genes --> bmi_7 --> bmi_40 --> diabetes." in run(line).out
    document = run(f"{line} --json").json
    assert (document["holds"], document["possible"], document["reasons"]) == (False, True, [])
    assert ["bmi_40", "-->", "diabetes"] in document["witness"]


def test_the_orders_of_one_variable_share_a_sentence():
    line = "explain study.toml 'genes adjacent bmi_7' --tiers 'sex,genes < bmi_7 < bmi_40,diabetes'"
    Path("study.toml").write_text(STUDY.replace('["genes", "bmi_7", "bmi_40"', '["bmi_7", "bmi_40"'))
    assert "genes (tier 1) comes before bmi_40, diabetes (tier 3), so these cannot cause it" in words(
        run(line)
    )


@pytest.mark.parametrize(
    "line",
    [
        f"explain study.toml --tiers '{BACKWARDS}'",
        "explain study.toml 'bmi_7 causes bmi_40' --tiers 'genes < bmi_7'",
        "explain study.toml 'bmi_40 --> bmi_7'",
        "whatif study.toml --tiers '' --baseline 'bmi_7 < genes'",
    ],
)
def test_suggested_commands_work(line):
    suggested = re.findall(r"^ +tasp (.*)", run(line).out, re.MULTILINE)
    assert suggested
    assert [run(command).status for command in suggested] == [0] * len(suggested)


def test_odd_names_stay_text():
    name = '=[b]<体> "重"'
    Path("study.toml").write_text(STUDY.replace("genes", name.replace('"', '\\"')), encoding="utf-8")
    moved = tasp("whatif", "study.toml", "--move", name, "--jobs", "1")
    assert f"{name} in adult" in moved.out
    assert f"{name} and bmi_7 stay dependent" in tasp("explain", "study.toml", f"{name} o-> bmi_7").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("whatif study.toml", "nothing to compare"),
        ("whatif study.toml --tiers 'sex << genes'", "  sex << genes\n       ^\nWrite tiers"),
        ("whatif study.toml --move gene", "Did you mean 'genes'"),
        ("whatif study.toml --no-tiers --sweep", "--baseline"),
        ("whatif study.toml --no-tiers --baseline sex --sweep", "contradict"),
        ("explain study.toml 'sex ~ genes'", "  sex ~ genes\n      ^\nWrite a claim like"),
        ("explain study.toml sex causes genes", "Put the claim in quotes"),
        ("explain stdy.toml 'sex --> genes'", "no file 'stdy.toml'"),
    ],
)
def test_bad_input(line, message):
    outcome = run(line)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
