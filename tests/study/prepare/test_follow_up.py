"""`follow_up`: one variable from a status and its time."""

import numpy as np
import pandas as pd
import pytest

from tasp import Data, Study
from tasp.evidence.sources import source_of
from tests.study.samples import noted, read, refusal

DEATH = {"death": "days"}


def cohort(**changes):
    """The time is 100 days for each year of age, and those of an odd age died."""
    age = np.random.default_rng(0).permutation(np.arange(20, 80))
    table = pd.DataFrame({"age": age, "days": 100.0 * age, "death": age % 2, "site": age // 5})
    return table.assign(**changes)


def pairs(dataset, copy=0):
    columns = dict(zip(dataset.variables, dataset.imputations[copy].T, strict=True))
    return columns["age"], columns["death"], dataset.times["death"][copy]


def assert_in_step(dataset, copy=0):
    age, death, days = pairs(dataset, copy)
    assert days.tolist() == (100 * age).tolist()
    assert death.tolist() == (age % 2).tolist()


def test_the_time_is_no_variable():
    study = read(cohort(), follow_up=DEATH)
    assert study.variables == ("age", "death", "site")
    assert "30 events of death" in source_of(study.datasets[0]).description


def test_times_stay_with_their_rows():
    table = cohort(w=lambda t: t.age % 7, part=lambda t: t.age % 3)
    options = {"weights": "w", "cluster": "site", "where": {"part": [0, 1]}, "exclude": ["part"]}
    long = pd.concat(
        [table.assign(**{".imp": n, ".id": table.age}).sample(frac=1, random_state=n) for n in range(3)]
    )
    for source in ([table, table], long):
        dataset = read(source, follow_up=DEATH, **options).datasets[0]
        assert len(dataset.weights) == len(table.query("w > 0 and part < 2")) == 34
        assert_in_step(dataset, 1)
        assert_in_step(half := source_of(dataset).half("salt"), 1)
        assert len(half.weights) == len(half.clusters) == len(half.times["death"][0]) < 34


def test_the_order_of_rows_changes_nothing_and_a_time_does():
    def checksum(table):
        return source_of(read(table, follow_up=DEATH, columns=["site"]).datasets[0]).checksum

    assert checksum(cohort()) == checksum(cohort()[::-1]) != checksum(cohort(days=lambda t: t.days + 1))


@pytest.mark.parametrize("codes", [(False, True), ("No", "Yes"), ("alive", "dead"), ("censored", "Death")])
def test_a_status_in_words(codes):
    assert_in_step(read(cohort(death=lambda t: np.array(codes)[t.death]), follow_up=DEATH).datasets[0])


def test_labels_say_which_code_is_the_event():
    table = cohort(death=lambda t: 1 - t.death)
    assert_in_step(read(table, follow_up=DEATH, labels={"death": {0: "dead", 1: "alive"}}).datasets[0])


@pytest.mark.parametrize("codes", [(1, 2, 1, 2), (0, 2, 1, 2), ("a", "b", "a", "b")])
def test_an_unclear_status_is_refused_with_a_formula_that_works(codes):
    table = cohort(death=lambda t: np.array(codes)[t.age % 4])
    formula = f"death == {codes[1]!r}"
    assert f'derive = {{ death = "{formula}" }}' in refusal(read, table, follow_up=DEATH)
    assert_in_step(read(table, follow_up=DEATH, derive={"death": formula}).datasets[0])


def test_the_columns_that_an_event_is_derived_from_are_no_variables():
    table = cohort(status=lambda t: t.death + 1, weeks=lambda t: t.days / 4).drop(columns=["death", "days"])
    study = read(table, follow_up=DEATH, derive={"death": "status == 2", "days": "4 * weeks"})
    assert study.variables == ("age", "death", "site")
    assert noted(study, "Left out", "'status'")
    assert_in_step(study.datasets[0])


def test_a_time_between_two_variables_gets_a_warning():
    table = cohort(end=lambda t: t.age + t.days).drop(columns="days")
    assert noted(read(table, follow_up=DEATH, derive={"days": "end - age"}), "give away the time")


def test_renamed_columns_go_by_either_name():
    table = cohort().rename(columns={"death": "D", "days": "T"})
    for follow_up in (DEATH, {"D": "T"}):
        assert_in_step(read(table, follow_up=follow_up, rename={"D": "death", "T": "days"}).datasets[0])


def test_a_bad_time_is_refused_with_its_line(tmp_path):
    table = cohort()
    table.loc[7, "days"] = -9
    table.to_csv(path := tmp_path / "d.csv", index=False)
    assert "line 9: `follow_up` takes 'days' for the time of 'death', but it is -9" in refusal(
        read, path, follow_up=DEATH
    )
    assert noted(read(path, follow_up=DEATH, missing=[-9]), "line 9", "counts as missing")
    others = sorted(set(table.site) - {table.site[7]})
    assert_in_step(read(path, follow_up=DEATH, where={"site": others}).datasets[0])
    assert "as a number" in refusal(read, cohort(days="2020-01-31"), follow_up=DEATH)
    assert "no row has both" in refusal(read, cohort(days=np.nan), follow_up=DEATH)


def test_bad_entries_are_refused():
    assert "Did you mean 'days'" in refusal(read, cohort(), follow_up={"death": "dayz"})
    assert "twice" in refusal(read, cohort(), follow_up={"death": "death"})
    assert "Write it like" in refusal(read, cohort(), follow_up="days")


def test_an_event_has_a_time_in_every_dataset_or_none():
    message = refusal(Study, {"a": Data(cohort(), follow_up=DEATH), "b": Data(cohort(), exclude=["days"])})
    assert "a time to an event in 'a', but has no time in 'b'" in message


@pytest.mark.parametrize("status", [0, 1])
def test_a_status_that_is_the_same_for_all_is_not_held_fixed(status):
    dataset = read(cohort(death=status), follow_up=DEATH).datasets[0]
    assert (dataset.fixed, set(pairs(dataset)[1])) == ((), {status})


def test_a_column_named_for_censoring_gets_a_warning():
    table = cohort().rename(columns={"death": "censored"})
    assert noted(read(table, follow_up={"censored": "days"}), 'derive = { censored = "not censored" }')
