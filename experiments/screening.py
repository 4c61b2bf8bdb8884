"""How often the warnings about data fire on sound studies.

Each study has two cohorts of 12 related columns, of the kinds that cohorts hold: normal, mildly skewed,
rounded, counted, rated and binary, some with gaps. The command exits with 1 if more than one study in twenty
gets a warning of values, columns or rows that break the assumptions.
"""

import argparse
from collections import Counter

import numpy as np
import pandas as pd
from scipy.special import ndtr
from scipy.stats import nbinom, poisson

from tasp.study.notes import Kind
from tasp.study.prepare.assembly import assemble

SIZES = (60, 200, 1000, 5000)
FORMS = (
    lambda z: z,
    lambda z: (170 + 9 * z).round(1),
    lambda z: (80 + 11 * z).round(),
    lambda z: np.exp(3.2 + 0.2 * z).round(1),
    lambda z: np.exp(1 + 0.45 * z).round(2),
    lambda z: (18 + 72 * ndtr(z)).round(),
    lambda z: (2.5 * z).round(),
    lambda z: poisson.ppf(ndtr(z), 3),
    lambda z: nbinom.ppf(ndtr(z), 2, 0.3),
    lambda z: np.clip((3 + z).round(), 1, 5),
    lambda z: np.clip((70 + 18 * z).round(), 0, 100),
    lambda z: (z > 0.8).astype(int),
    lambda z: np.array(["east", "north", "west"])[np.digitize(z, [-0.5, 0.5])],
)
GRAVE = tuple(kind for kind in Kind if kind < Kind.OTHER)


def sound_study(rows: int, seed: int, size: int = 12) -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng([rows, seed])
    effects = np.triu(rng.random((size, size)) < 0.3, 1) * rng.uniform(-0.8, 0.8, (size, size))
    forms, frames = rng.integers(len(FORMS), size=size), {}
    for name, lacking in (("early", "v0"), ("late", "v1")):
        z = np.zeros((rows, size))
        for v in range(size):
            raw = z @ effects[:, v] + rng.standard_normal(rows)
            z[:, v] = raw / raw.std()
        frame = pd.DataFrame({f"v{v}": FORMS[forms[v]](z[:, v]) for v in range(size)})
        frames[name] = frame.mask(rng.random(z.shape) < 0.15 * (np.arange(size) % 4 == 3)).drop(
            columns=lacking
        )
    return frames


def grave_notes(rows: int, seed: int) -> list:
    notes: list = []
    assemble(sound_study(rows, seed), None, (), notes, ranked=False)
    return [note for note in notes if getattr(note, "kind", None) in GRAVE]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.screening", description=__doc__)
    parser.add_argument("--studies", type=int, default=250)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--show", action="store_true", help="print each warning")
    options = parser.parse_args()
    print("| Rows in a cohort | Studies warned | Kinds |\n|---|---|---|")
    worst = 0.0
    for rows in SIZES:
        found = [grave_notes(rows, options.seed + number) for number in range(options.studies)]
        kinds = Counter(kind for notes in found for kind in {note.kind.name.lower() for note in notes})
        share = np.mean(list(map(bool, found)))
        worst = max(worst, share)
        print(f"| {rows:,} | {share:.1%} | {', '.join(f'{k} {n}' for k, n in kinds.most_common())} |")
        for note in (note for notes in found for note in notes) if options.show else ():
            print("   ", note.fact)
    if worst > 0.05:
        raise SystemExit("More than one sound study in twenty gets a warning.")


if __name__ == "__main__":
    main()
