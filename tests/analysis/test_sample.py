"""`check --sample`."""

import logging
import random
from itertools import combinations, islice

import pytest

import tasp
from experiments.audit.cases import NAMES, Case
from experiments.audit.hard import hard_case
from experiments.audit.power import seeded
from experiments.audit.tables import EXAMPLE_2, EXAMPLE_3, HIDDEN_SEPARATOR
from tasp import InputError, Knowledge, Status, Study
from tasp.budget import Budget, OutOfTime
from tasp.exact.optimum import Optimum
from tasp.exact.sat.spread import spread
from tasp.exact.settings import Settings
from tasp.findings.collect import collect_findings
from tasp.graphs.equivalence import markov_key
from tests import command_line
from tests.procedural.test_tiod import STAR, listed


def embedded(case, seed, cohorts=False):
    """Add variables up to twenty, in a sparse graph of their own. Each dataset has them all, or most."""
    rng, more = random.Random(seed), NAMES[len(case.variables) : 20]
    edges = [f"{x} --> {y}" for x, y in combinations(more, 2) if rng.random() < 0.15]
    lacking = [set(more[at::5]) if cohorts else set() for at in range(len(case.datasets))]
    datasets = [s + "".join(sorted({*more} - gone)) for s, gone in zip(case.datasets, lacking, strict=True)]
    later = [more[:5], more[5:10], more[10:]]
    return Case(
        (*case.edges, *edges), tuple(datasets), (*case.tiers[:-1], case.tiers[-1] + later[0], *later[1:])
    )


def kinds(result):
    return {difference.kind for difference in result.differences}


@pytest.mark.parametrize("case", [EXAMPLE_2, EXAMPLE_3, STAR, HIDDEN_SEPARATOR])
@pytest.mark.parametrize("as_printed", [False, True])
def test_a_sample_of_everything_finds_what_the_whole_check_finds(case, as_printed):
    study = case.study()
    sample, whole = (tasp.check(study, sample=n, as_printed=as_printed, jobs=1) for n in (500, None))
    assert sample.sampled.classes == tasp.pags(study, count=True).count
    assert sample.sampled.branches == len(tasp.tiod(study, as_printed=as_printed).graphs)
    assert sample.sampled.all_classes and sample.sampled.all_branches
    found, wanted = ({(d.kind, d.source, d.pag) for d in result.differences} for result in (sample, whole))
    assert found == wanted and len(sample.differences) == len(whole.differences)


@pytest.mark.parametrize("cohorts", [False, True])
def test_both_faults_of_the_printed_tiod_are_found_among_twenty_variables(cohorts):
    star, hidden = (embedded(case, 1, cohorts).study() for case in (STAR, HIDDEN_SEPARATOR))
    extra = tasp.check(star, sample=12, as_printed=True)
    assert kinds(extra) == {"extra_pag"} and "causes the earlier" in extra.differences[0].text
    missing = tasp.check(hidden, sample=12, as_printed=True)
    assert "Line 34 never removes the edge A - B." in missing.differences[0].text
    assert missing.differences[0].witness.to_pag() == missing.differences[0].pag
    corrected = tasp.check(star, sample=12)
    assert corrected.agree and corrected.sampled.by_tiers and tasp.check(hidden, sample=4).agree


def cohort():
    return Case(("A --> C", "B --> D", "C --> E", "D --> E", "E --> G", "F --> H", "D --> F"),
                ("ABCDE", "DEFGH"), ("AB", "CD", "EF", "GH")).study()  # fmt: skip


@pytest.mark.parametrize(
    ("fault", "kind"),
    [("line-72", "undecided_mark"), ("criterion-ii", "extra_pag"), ("line-41", "missing_pag")],
)
def test_a_fault_is_found_where_tiod_cannot_be_run_whole(fault, kind):
    with seeded(fault):
        assert kind in kinds(tasp.check(cohort(), sample=20))


def test_a_test_that_wrongly_excludes_branches_is_found_from_the_branches(monkeypatch):
    monkeypatch.setattr("tasp.procedural.tree.consistent_mag", lambda *_: None)
    result = tasp.check(EXAMPLE_3.study(), sample=4)
    assert result.compared[-1].subject.endswith("only the tiers exclude")
    assert result.compared[-1].differences == 2 * (20 - 4)


def test_a_seed_fixes_the_sample():
    first, again, other = (tasp.check(cohort(), sample=10, seed=seed) for seed in (1, 1, 2))
    assert first.agree and first.sampled[:2] == (10, 10) and not first.sampled.all_branches
    assert first.to_dict() == again.to_dict() != other.to_dict()


def test_the_solutions_lie_far_apart():
    study, budget = cohort(), Budget()

    def mean_distance(graphs):
        pairs = list(combinations((graph.neighbours for graph in graphs), 2))
        return sum((a ^ b).bit_count() for x, y in pairs for a, b in zip(x, y, strict=True)) / len(pairs) / 2

    with Optimum(study, collect_findings(study, budget), Settings("sat"), budget) as optimum:
        optimum.reach()
        wide = list(islice(spread(optimum.engine, random.Random(0)), 20))
        assert all(fact.holds_in(mag) for mag in wide for fact in optimum.problem.facts)
    # Nine pairs are never measured together. Two solutions differ in the presence of many edges.
    assert len({*map(markov_key, wide)}) == 20 and mean_distance(wide) > 2.5


@pytest.mark.parametrize("seed", range(4))
def test_hard_studies_agree(seed):
    assert tasp.check(hard_case(random.Random(seed), 12).study(), sample=6).agree


def test_other_kinds_of_study():
    lists = Study(listed(EXAMPLE_2), tiers="A,B,C < D", knowledge=Knowledge(required=["A --> B"]))
    result = tasp.check(lists, sample=50)
    assert result.agree and result.sampled[:2] == (8, 8) and "without it" in result.notes[0]
    result = tasp.check(Study(listed(EXAMPLE_2, flip=("B", "C", ()), weight=1)), sample=5)
    assert kinds(result) == {"missing_pag"} and "results conflict" in result.notes[-1]
    result = tasp.check(Study([["A", "B", "C"]], oracle=["A --> C", "B --> C"], tiers="C < A,B"), sample=5)
    assert (result.status, result.agree, result.sampled[:2]) == (Status.COMPLETE, True, (1, 1))
    result = tasp.check(Study([["A", "B", "C"]], oracle=["A --> B", "B --> C"], tiers="A,C < B"), sample=5)
    assert (result.status, result.agree, result.sampled[:2]) == (Status.INCONSISTENT, True, (0, 0))


def test_a_stopped_sample_keeps_its_counts_and_never_agrees():
    def stop(stage, done, total):
        if stage == "Following solutions" and done == 3:
            raise OutOfTime

    result = tasp.check(cohort(), sample=10, progress=stop)
    assert (result.status, result.agree, result.sampled[:2]) == (Status.PARTIAL, None, (3, 0))


@pytest.mark.parametrize(
    "options", [{"sample": 0}, {"sample": 2.5}, {"sample": True}, {"sample": 1, "seed": "a"}]
)
def test_bad_options(options):
    with pytest.raises(InputError, match="Give a whole number"):
        tasp.check(STAR.study(), **options)


def test_a_whole_check_that_would_take_long_says_so_first_and_goes_on(caplog):
    def stop(stage, done, total):
        if stage == "Trying skeletons":
            assert "--sample" in caplog.text
            raise OutOfTime

    with caplog.at_level(logging.WARNING, "tasp"):
        assert tasp.check(EXAMPLE_3.study(), jobs=1).agree and not caplog.text
        result = tasp.check(cohort(), jobs=1, progress=stop)
    assert result.status is Status.PARTIAL and result.compared and "--sample" in result.notes[-1]


def test_command_line(tmp_path):
    path = tmp_path / "study.toml"
    path.write_text(EXAMPLE_3.toml("Example 3"))
    document = command_line.tasp("check", path, "--sample", 5, "--seed", 3, "--json").json
    assert (document["agree"], document["sampled"]) == (True, {"classes": 5, "branches": 5})
    assert document["rejected"]["branches"] > document["rejected"]["by_tiers"]
    assert "This is a sample" in command_line.tasp("check", path, "--sample", 5).out
    assert "all there are" in command_line.tasp("check", path, "--sample", 20).out
    assert command_line.tasp("check", path, "--seed", 3).status == 2
