"""Whenever work stops, what the answer says is true."""

import signal
import threading
from itertools import count

import pytest

import tasp
from tasp.budget import Budget
from tests import reference
from tests.exact.studies import cohorts, no_evidence


@pytest.fixture
def stop_after(monkeypatch):
    """End every budget after it has been looked at so many times. Unlike a clock, this repeats."""

    def arm(looks):
        ticks = count()
        monkeypatch.setattr(Budget, "remaining", property(lambda _: 0.0 if next(ticks) >= looks else None))

    return arm


def stopping_points():
    looks = 0
    while True:
        yield looks
        looks += 1 + looks // 6


@pytest.mark.parametrize("seed", [0, 10, 11])
def test_a_partial_consensus_is_sound(seed, engine, stop_after):
    study = reference.random_study(seed)
    full = tasp.solve(study, engine=engine)
    for looks in stopping_points():
        stop_after(looks)
        result = tasp.solve(study, engine=engine)
        if result.status != "partial":
            break
        for pair, truth in zip(result.pairs, full.pairs, strict=True):
            assert set(pair.possible) <= set(truth.possible) <= set(pair.options)
        for ancestry, truth in zip(result.ancestors, full.ancestors, strict=True):
            assert ancestry.holds in ("undecided", truth.holds)
        assert (result.lower_bound or 0) <= full.cost <= (full.cost if result.cost is None else result.cost)
    assert looks > 0
    assert result == full


@pytest.mark.parametrize("query", ["mags", "pags"])
def test_a_partial_list_is_the_start_of_the_list(query, engine, stop_after, monkeypatch):
    monkeypatch.setattr("tasp.exact.listing.order.LARGEST_CUBE", 4)
    monkeypatch.setattr("tasp.exact.listing.stream.LARGEST_CUBE", 4)
    study, run = no_evidence(3), getattr(tasp, query)
    full, lengths = run(study, engine=engine), set()
    for looks in stopping_points():
        stop_after(looks)
        result = run(study, engine=engine)
        if result.status != "partial":
            break
        assert getattr(result, query) == getattr(full, query)[: result.count]
        lengths.add(result.count)
    assert len(lengths) > 1
    assert result == full


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_count_that_runs_out_of_time_is_partial(jobs, engine):
    result = tasp.mags(no_evidence(9), count=True, engine=engine, jobs=jobs, time_limit=0.4)
    assert result.status == "partial"


def test_the_budget_holds_between_the_pieces_of_a_stage(monkeypatch):
    from tasp.exact.asp.solver import Solver

    ground, pieces = Solver.ground, []

    def interrupted(solver, name, *arguments):
        ground(solver, name, *arguments)
        if name == "ancestral":
            pieces.append(arguments[1:])
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Solver, "ground", interrupted)
    assert tasp.solve(no_evidence(80), engine="asp").status == "partial"
    [(first, last)] = pieces
    assert last - first < 40


@pytest.mark.parametrize("count_only", [False, True])
def test_ctrl_c_gives_a_partial_list(count_only):
    before, presses = threading.active_count(), count()

    def progress(stage, done, total):
        if done and stage.endswith("MAGs") and not next(presses):
            signal.raise_signal(signal.SIGINT)

    study = no_evidence(5) if count_only else cohorts(10, seed=0)
    result = tasp.mags(study, count=count_only, progress=progress, jobs=2)
    assert result.status == "partial"
    assert 0 < result.count < 328_924
    assert threading.active_count() == before
