"""What a reader can work out from a summary. The checks here see only its JSON, and use none of its code."""

import json
import re
from itertools import combinations, permutations, product

import numpy as np
import pandas as pd
import pytest

import tasp
from tasp import summarise


@pytest.fixture
def told(tmp_path):
    def summarised(source):
        summarise(tasp.Study({"site": source}), tmp_path / "out", force=True)
        tasp.Study.load(tmp_path / "out" / "study.toml")
        return json.loads((tmp_path / "out" / "site.json").read_text(encoding="utf-8"))

    return summarised


def normal(rows, names="abc", seed=0):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(rows, len(names))), columns=list(names))


def names_in(document):
    return [variable["name"] for variable in document["variables"]]


def sums(group):
    """Return the sums of the terms and of their products, or NaN."""
    terms = group["terms"]
    r = np.eye(len(terms))
    for at, term in enumerate(terms):
        r[at, :at] = r[:at, at] = np.array(term["correlations"], float)
    mean, sd = (np.array([term[key] for term in terms]) for key in ("mean", "sd"))
    return group["rows"] * mean, group["rows"] * (r * np.outer(sd, sd) + np.outer(mean, mean))


def faults(document, three_valued=()):
    """Yield each count from 1 to 4 that follows, and each group that is too small for its moments."""
    if document["rows"] != sum(group["rows"] for group in document["groups"]):
        yield "rows beside the groups"
    for group in document["groups"]:
        terms, rows, (single, double) = group["terms"], group["rows"], sums(group)
        owner = [term["variable"] for term in terms]
        fewest = max(5, 3 * len(set(owner)))
        categories = [at for at, term in enumerate(terms) if term["as"] == "category"]
        yield from (f"a group of {size:.0f}" for size in (rows, *single[categories]) if round(size) < fewest)
        counts = []
        for a, b in combinations(categories, 2):
            if owner[a] != owner[b] and max(single[a], single[b]) < rows - 0.5:
                both = double[a, b]
                cells = [both, single[a] - both, single[b] - both, rows - single[a] - single[b] + both]
                yield from (f"a cell of {cell:.0f}" for cell in cells if cell < 4.5)
        for a, b, c in permutations(categories, 3):
            if len({owner[a], owner[b], owner[c]}) == 3:
                counts.append(single[a] - double[a, b] - double[a, c] + double[b, c])
        for at, term in enumerate(terms):
            if term["variable"] in three_valued and term["as"] == "value":
                twos = (double[at, at] - single[at]) / 2
                counts += [twos, single[at] - 2 * twos, rows - single[at] + twos]
        yield from (f"a count of {count:.0f}" for count in counts if 0.5 < count < 4.5)


def test_the_checker_finds_a_small_cell(told):
    frame = normal(200).assign(x=np.arange(200) < 100, y=np.arange(200) % 2)
    document = told(frame)
    assert not list(faults(document))
    for term, r in zip(document["groups"][0]["terms"][5:7], (0.94, -0.94), strict=True):
        term["correlations"][3:5] = r, -r
    assert "a cell of 3" in faults(document)


@pytest.mark.parametrize("seed", range(25))
def test_nothing_small_follows_from_awkward_tables(told, seed):
    rng = np.random.default_rng(seed)
    rows = int(rng.choice([60, 150, 400, 1500]))
    hidden = rng.normal(size=rows)
    frame = normal(rows, seed=seed)
    for name in ("k", "l", "m", "n"):
        frame[name] = (hidden + rng.choice([0.1, 0.5, 2]) * rng.normal(size=rows) > rng.uniform(0, 2)) * 1.0
    frame["count"] = rng.choice(3, rows, p=rng.dirichlet([3, 1, 0.2]))
    frame["place"] = rng.choice(list("pqrs"), rows, p=rng.dirichlet([3, 3, 1, 0.1]))
    frame = frame.mask(rng.random(frame.shape) < rng.choice([0, 0.003, 0.03, 0.2], frame.shape[1]))
    assert list(faults(told(frame), ["count"])) == []


def test_a_row_with_a_pattern_of_its_own_changes_nothing_in_the_file(told):
    frame = normal(300)
    frame.loc[0, "c"] = np.nan
    frame.loc[1:60, "b"] = np.nan
    other = frame.copy()
    other.loc[0, ["a", "b"]] = 2.5, -2.0
    first, second = told(frame), told(other)
    for one, two in zip(first["groups"], second["groups"], strict=True):
        assert sums(one)[1] == pytest.approx(sums(two)[1], abs=1e-7, nan_ok=True)
    assert sorted(group["rows"] for group in first["groups"]) == [60, 239]
    assert not re.search(r"\b300\b", json.dumps({**first, "groups": []}))


def test_a_few_imputed_values_leave_no_trace(told):
    def imputed(shift):
        return [normal(200).assign(c=lambda f, k=k: f.c + (f.index == 0) * shift * k) for k in range(5)]

    first, second = told(imputed(0.1)), told(imputed(0.4))
    assert first == second
    assert "imputed in fewer than 5 rows" in first["held_back"][0]["text"]


def test_imputations_are_given_as_one_table(told):
    frames = [normal(200).assign(c=lambda f, k=k: f.c + (f.index < 40) * 0.1 * k) for k in range(5)]
    (group,) = told(frames)["groups"]
    assert (group["rows"], len(group["terms"])) == (200, 9)


def test_a_rare_category_is_not_even_named(told):
    document = told(normal(300).assign(job=["bishop"] * 3 + ["nurse", "clerk", "cook"] * 99))
    assert "bishop" not in json.dumps(document)
    assert document["variables"][-1]["categories"] == ["clerk", "cook", "nurse"]


@pytest.mark.parametrize("cases", [2, 11])
def test_a_variable_with_a_small_category_is_held_back(told, cases):
    document = told(normal(300).assign(ill=np.arange(300) < cases))
    assert (names_in(document), document["unused"]) == (["a", "b", "c"], ["ill"])
    assert "ill" in names_in(told(normal(300).assign(ill=np.arange(300) < 12)))


def test_a_number_that_few_rows_have_is_held_back(told):
    assert "dose" not in names_in(told(normal(300).assign(dose=[3.5, 4.25, 5.0] + [0] * 297)))


def test_a_small_cell_costs_only_its_pair(told):
    at = np.arange(400)
    document = told(normal(400).assign(x=at < 100, y=(at > 97) & (at < 250)))
    terms, (_, double) = document["groups"][0]["terms"], sums(document["groups"][0])
    hidden = {(terms[a]["variable"], terms[b]["variable"]) for a, b in np.argwhere(np.isnan(double))}
    assert {pair for pair in hidden if {"x", "y"} & set(pair)} == {("x", "y"), ("y", "x")}
    assert "'x' with 'y'" in document["held_back"][0]["text"]


def test_three_tables_do_not_give_a_count_away(told):
    cells = [cell for cell in product((0, 1), repeat=3) for _ in range(1 if len(set(cell)) == 1 else 30)]
    document = told(pd.DataFrame(cells, columns=list("xyz")).join(normal(len(cells))))
    assert not list(faults(document))
    assert "No test can hold both" in document["held_back"][0]["text"]


def test_what_follows_for_a_reader_who_knows_an_empty_cell_is_guarded_too(told):
    at = np.arange(400)
    frame = normal(400).assign(ever=at < 200, now=at < 192)
    assert not {"ever", "now"} <= set(names_in(told(frame)))
    (group,) = told(frame.assign(now=at < 150, x=(at % 2 == 0) & ((at < 154) | (at >= 200))))["groups"]
    place = {term["variable"]: at for at, term in enumerate(group["terms"]) if term.get("category") == "1"}
    double = sums(group)[1]
    assert np.isnan(double[place["ever"], place["x"]] - double[place["now"], place["x"]])


def test_a_held_back_count_does_not_follow_from_a_total(told):
    at = np.arange(400)
    frame = normal(400).assign(x=at < 100, y=(at > 97) & (at < 250))
    kept = names_in(told(frame.assign(total=frame.a + frame.x)))
    assert not {"a", "total", "x", "y"} <= set(kept)


def test_an_extreme_value_shows_neither_in_the_moments_nor_in_a_warning(told, tmp_path):
    frame = normal(300)
    frame.loc[7, "a"] = 98765.0
    frame.to_csv(tmp_path / "secret-name.csv", index=False)
    document = told(tmp_path / "secret-name.csv")
    assert [t["as"] for t in document["groups"][0]["terms"] if t["variable"] == "a"] == [
        "normal score",
        "squared score",
    ]
    assert [(w["kind"], w["variables"]) for w in document["warnings"]] == [("outlier", ["a"])]
    assert not re.search(r"\b98765|secret|" + re.escape(str(tmp_path)), json.dumps(document))


def test_a_row_that_breaks_an_exact_relation_is_not_singled_out(told):
    frame = normal(300)
    frame["again"] = frame.a + frame.b + (frame.index == 5)
    assert not {"a", "b", "again"} <= set(names_in(told(frame)))
    assert "again" in names_in(told(frame.assign(again=frame.a + frame.b)))


def test_a_row_that_outweighs_the_others_is_not_released_as_their_mean(told):
    with pytest.raises(tasp.InputError, match="without giving people away"):
        told(tasp.Data(normal(100).assign(w=[1e4] + [1] * 99), weights="w"))


def test_too_few_rows_for_the_variables_are_refused(told):
    with pytest.raises(tasp.InputError, match=r"17 rows and 6 variables\. Select fewer"):
        told(normal(17, "abcdef"))
    assert told(normal(18, "abcdef"))["rows"] == 18
