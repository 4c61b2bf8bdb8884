"""`adjust`, against the criterion applied to every solution."""

from itertools import permutations

import pytest

import tasp
from tests import command_line, reference
from tests.analysis import definitions
from tests.cohorts import cohort_files, cohorts
from tests.conftest import shared_cases
from tests.exact import studies

CONFOUNDED = ["I --> X", "C --> X", "C --> Y", "X --> Y"]


def check_every_pair(study, mags, engine):
    edges = {mag.edges: mag for mag in mags}
    for x, y in permutations(study.variables, 2):
        result = tasp.adjust(study, x, y, engine=engine, jobs=1)
        assert result.status == "complete"
        assert list(result.sets) == definitions.adjustment_sets(study, mags, x, y)
        assert bool(result.witness) != bool(result.sets)
        witnesses = [edges[mag.edges] for mag in result.witness]
        assert not witnesses or definitions.adjustment_sets(study, witnesses, x, y) == []
        for spared in witnesses if len(witnesses) > 1 else ():
            assert definitions.adjustment_sets(study, [w for w in witnesses if w is not spared], x, y)


@pytest.mark.parametrize("seed", range(12))
def test_random_studies(seed):
    study = reference.random_study(seed)
    if mags := reference.answer(study).solutions:
        check_every_pair(study, mags, ("sat", "sat", "asp")[seed % 3])
    else:
        assert tasp.adjust(study, "A", "B").status == "inconsistent"


@pytest.mark.parametrize("case", shared_cases("exact.jsonl")[::15])
def test_shared_cases(case, load):
    study = load(case["study"])
    check_every_pair(study, definitions.solutions_of(study, case), "sat")


@pytest.mark.parametrize("engine", ["sat", "asp"])
@pytest.mark.parametrize(
    ("edges", "sets"),
    [
        (["X --> Y"], ()),
        (CONFOUNDED, (("C",),)),
        (["I --> X", "X --> M", "M --> Y"], ((),)),
        (["I --> X", "A --> X", "A --> B", "B --> Y", "X --> Y"], (("A",), ("B",))),
        # Only a path of <-> through a parent of Y makes X --> Y visible.
        (["I --> C", "C <-> X", "C --> Y", "X --> Y"], (("C",),)),
        (["I --> X", "X <-> M", "M <-> Y", "X --> Y"], ((),)),
    ],
)
def test_single_graphs(edges, sets, engine):
    mag = tasp.MAG(edges)
    study = tasp.Study([mag.nodes], oracle=edges, knowledge=tasp.Knowledge(required=edges))
    assert tasp.adjust(study, "X", "Y", engine=engine).sets == sets


def test_an_exogenous_exposure_is_unconfounded():
    study = tasp.Study([["X", "Y"]], oracle=["X --> Y"], knowledge=tasp.Knowledge(exogenous=["X"]))
    result = tasp.adjust(study, "X", "Y")
    assert (result.sets, result.firm, result.causes) == (((),), (True,), "always")


def test_it_names_the_datasets_that_measure_a_set():
    datasets = {"full": ["C", "I", "X", "Y"], "lacking": ["I", "X", "Y"], "enough": ["C", "X", "Y"]}
    study = tasp.Study(datasets, oracle=CONFOUNDED, tiers="C,I < X < Y")
    assert tasp.adjust(study, "X", "Y").datasets == (("enough", "full"),)


def test_the_engines_give_the_same_document_where_solutions_are_too_many_to_list():
    study = studies.cohorts(12, 1)
    for x, y in [("v01", "v09"), ("v05", "v07"), ("v10", "v02")]:
        one, other = (tasp.adjust(study, x, y, engine=engine, jobs=1).to_dict() for engine in ("sat", "asp"))
        assert one == other and one["status"] == "complete"


def test_a_set_is_firm_exactly_if_it_is_valid_in_the_firm_solutions():
    study = tasp.Study({"all": cohorts(rows=600)["first"]}, tiers="a,b < c < d")
    firm = reference.answer(study, findings=tasp.solve(study, firm=True).findings).solutions
    seen = set()
    for x, y in permutations(study.variables, 2):
        result = tasp.adjust(study, x, y, jobs=1)
        for given, is_firm in zip(result.sets, result.firm, strict=True):
            assert is_firm == all(given in definitions.valid_sets(mag, x, y) for mag in firm)
            seen.add(is_firm)
        assert list(tasp.adjust(study, x, y, firm=True).sets) == definitions.adjustment_sets(
            study, firm, x, y
        )
    assert seen == {True, False}


def test_no_time_is_not_taken_for_no_set():
    result = tasp.adjust(studies.cohorts(12, 1), "v01", "v09", time_limit=0)
    assert (result.status, result.sets, result.witness) == ("partial", (), ())
    assert "stopped" in result.summary


def test_the_command(tmp_path):
    files = [*cohort_files(tmp_path), "--tiers", "a,b < c < d < e"]
    assert command_line.tasp("adjust", *files, "c", "d", "--json").json["sets"] == [[]]
    assert "hidden confounder" in " ".join(command_line.tasp("adjust", *files, "a", "c").out.split())
    for names, message in [(["c", "c"], "Name two variables"), (["c", "dd"], "Did you mean 'd'")]:
        outcome = command_line.tasp("adjust", *files, *names)
        assert outcome.status == 2 and message in outcome.err
