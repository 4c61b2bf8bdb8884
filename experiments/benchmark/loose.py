"""The sections on wide tables, and on very few or very many findings. Each yields lines of Markdown."""

import random
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import tasp
from experiments.benchmark.measure import Bench, Run, consensus_agrees, header, row
from experiments.simulate import random_world


def _verdicts(run: Run, study: tasp.Study) -> Counter[str]:
    return Counter(a["holds"] for a in run.answer["ancestors"] if not study.tiers.later(a["x"], a["y"]))


def wide(bench: Bench) -> Iterator[str]:
    """Wide real tables: the ordered pairs that the tiers leave open"""
    yield header("Study", "Variables", "`--firm`", "Decided", "Always or never", "Unsettled edges")
    for path in bench.real:
        study, run = tasp.Study.load(path), bench.tasp("solve", path, "--firm")
        verdicts = _verdicts(run, study)
        decided = f"{1 - verdicts['undecided'] / verdicts.total():.1%}"
        unsettled = sum(bool(pair["undecided"]) for pair in run.answer["pairs"])
        yield row(
            path.parent.name,
            len(study.variables),
            run,
            decided,
            verdicts["always"] + verdicts["never"],
            unsettled,
        )


def _statements(bench: Bench, name: str, lines: list[str], variables: list[str]) -> Path:
    (bench.scratch / f"{name}.csv").write_text("\n".join(lines))
    path = bench.scratch / f"{name}.toml"
    path.write_text(f'[datasets.tests]\nstatements = "{name}.csv"\nvariables = {variables}\n')
    return path


def statements(bench: Bench) -> Iterator[str]:
    """Very few findings, and very many"""
    rng, names = random.Random(bench.seed), [f"v{number:03}" for number in range(30)]
    few = (rng.sample(names, 2 + number % 3) for number in range(15))
    dependences = ["x,y,given,independent", *(f"{x},{y},{'+'.join(given)},false" for x, y, *given in few)]
    mag, asked = random_world("single", 16, 1 + bench.seed).mag(), set()
    while len(asked) < 20_000:
        x, y, *given = rng.sample(names[:16], rng.randint(2, 6))
        asked.add((min(x, y), max(x, y), tuple(sorted(given))))
    tested = ["x,y,given,p"]
    for x, y, given in sorted(asked):
        p = rng.uniform(0.02, 1) if mag.m_separated(x, y, given) else 10 ** -rng.uniform(2.1, 9)
        tested.append(f"{x},{y},{'+'.join(given)},{p}")

    yield header("Study", "SAT", "ASP", "Agree")
    for title, study in (
        ("15 dependences on 30 variables", _statements(bench, "few", dependences, names)),
        ("20,000 p-values on 16 variables", _statements(bench, "many", tested, names[:16])),
    ):
        sat, asp = (bench.tasp("solve", study, "--engine", e, limit=bench.limit / 2) for e in ("sat", "asp"))
        yield row(title, sat, asp, bench.expect(consensus_agrees(sat, asp), title))
