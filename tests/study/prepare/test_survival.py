"""The warnings about a time beside a status, and about gaps that deaths leave."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import tasp
from tests.study.samples import noted, read

pytestmark = pytest.mark.usefixtures("in_empty_folder")
PAIR, GAPS = "look like an event and its time", "missing far more often"


def cohort(status="death", time="days", rows=400):
    rng = np.random.default_rng(0)
    death, left = rng.exponential(1000, rows), rng.uniform(500, 1500, rows)
    ended = np.minimum(death, left).round()
    return pd.DataFrame({"age": rng.normal(60, 9, rows), status: 1 * (death < left), time: ended})


@pytest.mark.parametrize(
    ("status", "time"),
    [
        ("death", "days"),
        ("status", "time"),
        ("fustat", "futime"),
        ("OS_STATUS", "OS_MONTHS"),
        ("mortstat", "permth_int"),
        ("Died", "FollowUpYears"),
        ("dead", "days_to_death"),
        ("stroke", "time_to_stroke"),
        ("cvd", "timecvd"),
        ("recur", "rtime"),
    ],
)
def test_a_pair_gets_a_line_that_ends_the_warning(status, time):
    assert noted(read(cohort(status, time)), PAIR, f'follow_up = {{ {status} = "{time}" }}')
    assert not read(cohort(status, time), follow_up={status: time}).notes


@pytest.mark.parametrize(
    ("status", "time"),
    [("death", "school_years"), ("died", "gestation_days"), ("female", "days"), ("marital_status", "time")],
)
def test_other_names_are_no_pair(status, time):
    assert not noted(read(cohort(status, time)), PAIR)


def test_the_length_of_a_habit_is_no_follow_up():
    table = cohort("smoking", "smoking_years")
    assert not noted(read(table.assign(smoking_years=table.smoking_years * table.smoking)), PAIR)
    assert not noted(read(table.assign(smoking=1 - table.smoking)), PAIR)


def test_each_event_gets_its_own_time():
    table = cohort("death", "futime").join(
        cohort("relapse", "relapse_days").drop(columns="age")[::-1].reset_index(drop=True)
    )
    assert noted(read(table), 'relapse = "relapse_days"', 'death = "futime"')


def test_init_writes_the_line():
    cohort().to_csv("a.csv", index=False)
    text = tasp.init("a.csv")
    assert tomllib.loads(text)["datasets"]["a"]["follow_up"] == {"death": "days"}
    study = tasp.Study.load("study.toml")
    assert (study.variables, study.notes) == (("age", "death"), ())


@pytest.mark.parametrize("doubt", ["codes", "negative", "no time elsewhere"])
def test_init_only_offers_a_line_that_would_not_run(doubt):
    table = cohort()
    table["death"] += doubt == "codes"
    table.loc[0, "days"] = -9 if doubt == "negative" else 9
    table.to_csv("a.csv", index=False)
    cohort(rows=90).drop(columns="days").to_csv("b.csv", index=False)
    text = tasp.init(["a.csv", "b.csv"][: 1 + (doubt == "no time elsewhere")])
    assert '# follow_up = { death = "days" }' in text
    assert ('# derive = { death = "death == 2" }' in text) == (doubt == "codes")
    assert noted(tasp.Study.load("study.toml"), PAIR)


def test_values_that_are_missing_because_people_died():
    table = cohort()
    later = table.assign(bmi=table.age[::-1].to_numpy()).assign(bmi=lambda t: t.bmi.where(t.days > 400))
    assert noted(read(later, follow_up={"death": "days"}), "'bmi' is " + GAPS, "died early")
    assert noted(read(later, exclude=["days"]), "'bmi' is " + GAPS)
    for kept in (table.index % 3 > 0, table.death == 1):
        assert not noted(
            read(later.assign(bmi=np.sin(table.index).where(kept)), follow_up={"death": "days"}), GAPS
        )
