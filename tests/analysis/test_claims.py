import pytest

from tasp import InputError
from tasp.analysis.claims import Claim, read_claim

ODD = ["a b", 'say "hi"', "<b>", "=SUM(1)", "体重", "not", "x --> y", "a causes b", "o", "it's"]


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        ("A --> B", Claim("A", "-->", "B")),
        ("A->B", Claim("A", "-->", "B")),
        ("B <-- A", Claim("A", "-->", "B")),
        ("B <-> A", Claim("A", "<->", "B")),
        ("B <-o A", Claim("A", "o->", "B")),
        ("A o-o B", Claim("A", "adjacent", "B")),
        ("B not adjacent A", Claim("A", "adjacent", "B", negated=True)),
        ("A and B are not adjacent", Claim("A", "adjacent", "B", negated=True)),
        ("A CAUSES B", Claim("A", "causes", "B")),
        ("A does not cause B", Claim("A", "causes", "B", negated=True)),
        ("not A --> B", Claim("A", "-->", "B", negated=True)),
        ("a b --> =SUM(1)", Claim("a b", "-->", "=SUM(1)")),
        (("A", "none", "B"), Claim("A", "adjacent", "B", negated=True)),
    ],
)
def test_spellings(text, claim):
    assert read_claim(text, ["A", "B", *ODD]) == claim


@pytest.mark.parametrize("name", ODD)
def test_any_name_reads_back(name):
    for link in ("-->", "<->", "o->", "adjacent", "causes"):
        for negated in (False, True):
            claim = Claim(*sorted((name, "y"))[:1], link, max(name, "y"), negated)
            assert read_claim(str(claim), ["x", "y", "a", "b", *ODD]) == claim


@pytest.mark.parametrize(
    ("text", "problem", "place"),
    [
        ("age => bmi", "a link such as", 4),
        ("age --> bim", "no variable 'bim'. Did you mean 'bmi'", 8),
        ("age --> ", "a variable is missing", 7),
        ("age --> age", "two different variables", 8),
        ('age --> "bmi', "never closed", 8),
        ("", "two variables with a link", 0),
    ],
)
def test_a_malformed_claim_shows_the_place_and_an_example(text, problem, place):
    with pytest.raises(InputError, match=problem) as caught:
        read_claim(text, ["age", "bmi"])
    _, shown, caret, example = str(caught.value).split("\n")
    assert (shown, caret) == (f"  {text}", f"  {' ' * place}^")
    assert "'A --> B'" in example


def test_two_readings_are_refused():
    with pytest.raises(InputError, match="two ways"):
        read_claim("a causes b causes c", ["a", "c", "a causes b", "b causes c"])
