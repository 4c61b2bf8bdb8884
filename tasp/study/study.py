"""The study: everything that a command needs to know."""

import copy
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import combinations
from numbers import Real
from pathlib import Path
from typing import Any

from tasp.errors import InputError
from tasp.graphs.edges import EdgeLike, GraphError
from tasp.graphs.named import ADMG, Graph
from tasp.study.assembly import assemble
from tasp.study.datasets import Dataset
from tasp.study.knowledge import Belief, Knowledge, names_in, resolve_knowledge
from tasp.study.names import brief
from tasp.study.sources import Data, PathLike, is_frame, is_path
from tasp.study.tiers import Tiers, TiersLike, entries_of, resolve_tiers


class Study:
    """Datasets over overlapping variables, tiers, and further knowledge.

    >>> Study({"early": frame, "late": "late.dta"}, tiers="sex,age < bmi_7 < bmi_40")  # doctest: +SKIP

    A dataset is a DataFrame, a path, a `Data`, a list of `Statement`, a MAG or PAG, or a list of
    variables that `oracle` answers for. Bad input raises `InputError`.
    """

    datasets: tuple[Dataset, ...]
    """Sorted by name."""
    variables: tuple[str, ...]
    """Sorted."""
    tiers: Tiers
    beliefs: tuple[Belief, ...]
    test: str | Callable[..., float]
    alpha: float
    notes: tuple[str, ...]
    """What the user should know about how the input was read."""
    source: tuple[Path, ...]
    """What `load` or `from_files` was given; empty for a study built in Python."""
    sources: Mapping[str, tuple[Path, ...]]
    """The files of each dataset, if it has any."""
    files: tuple[Path, ...]
    """Every file that was read."""

    def __init__(
        self,
        datasets: Mapping[str, Any] | Sequence[Any] | Any,
        *,
        tiers: TiersLike = None,
        oracle: ADMG | Iterable[EdgeLike] | None = None,
        knowledge: Knowledge | None = None,
        test: str | Callable[..., float] = "auto",
        alpha: float = 0.01,
    ) -> None:
        if not isinstance(alpha, Real) or not 0 < alpha < 1:
            raise InputError(f"alpha cannot be {brief(alpha)}. Give a level between 0 and 1, such as 0.01.")
        if not isinstance(knowledge, Knowledge | None):
            raise InputError(
                f"knowledge cannot be {brief(knowledge)}. Give tasp.Knowledge(causes=[...], ...)."
            )
        self.test, self.alpha = test, float(alpha)
        notes: list[str] = []
        knowledge, groups = knowledge or Knowledge(), entries_of(tiers)
        mentioned = [*(entry for group in groups.values() for entry in group), *names_in(knowledge)]
        try:
            evidence = assemble(_by_name(datasets), _oracle(oracle), mentioned, notes)
        except MemoryError:
            raise InputError("The data do not fit in memory. Select fewer columns or rows.") from None
        self.datasets = tuple(evidence.datasets)
        self.variables = tuple(sorted({name for dataset in self.datasets for name in dataset.variables}))
        self._left_out = frozenset(evidence.left_out)
        self.tiers = resolve_tiers(groups, self.variables, self._left_out)
        beliefs = resolve_knowledge(knowledge, self.variables, self._left_out)
        self.beliefs = tuple(sorted({*beliefs, *evidence.beliefs}))
        self.notes = tuple(dict.fromkeys(notes))
        self.source, self.sources = (), evidence.files
        self.files = tuple(path for paths in self.sources.values() for path in paths)

    @classmethod
    def load(cls, path: PathLike, **overrides: Any) -> "Study":
        """Read a study file. Options of `Study`, such as `tiers` or `alpha`, replace those in the file."""
        from tasp.study.study_file import read_study_file

        notes: list[str] = []
        files = [Path(path)]
        study = cls(**read_study_file(Path(path), notes, files) | overrides)
        study.files = (*files, *study.files)
        study.source, study.notes = (Path(path),), (*notes, *study.notes)
        return study

    @classmethod
    def from_files(cls, paths: PathLike | Iterable[PathLike], **options: Any) -> "Study":
        """Make each file a dataset, named after it. The options, such as `tiers`, are those of `Study`."""
        files = (
            [Path(paths)]
            if isinstance(paths, str) or not isinstance(paths, Iterable)
            else [*map(Path, paths)]
        )
        for path in files:
            if path.suffix.lower() == ".toml":
                raise InputError(
                    f"{path} is a study file, so it must come alone. List the data files inside it."
                )
        study = cls(files, **options)
        study.source = tuple(files)
        return study

    def with_tiers(self, tiers: TiersLike) -> "Study":
        """Return the same study with other tiers, or with none."""
        study = copy.copy(self)
        study.tiers = resolve_tiers(tiers, self.variables, self._left_out)
        return study

    def never_together(self) -> tuple[tuple[str, str], ...]:
        """Return the pairs that no dataset measures together."""
        together = {pair for dataset in self.datasets for pair in combinations(dataset.variables, 2)}
        return tuple(pair for pair in combinations(self.variables, 2) if pair not in together)

    def __repr__(self) -> str:
        names = [dataset.name for dataset in self.datasets]
        return f"<Study of {len(self.variables)} variables in {names}, tiers {str(self.tiers)!r}>"


def _oracle(oracle: ADMG | Iterable[EdgeLike] | None) -> ADMG | None:
    try:
        if oracle is None or isinstance(oracle, ADMG):
            return oracle
        if hasattr(oracle, "is_directed"):
            return ADMG.from_networkx(oracle)  # type: ignore[arg-type]
        return ADMG(oracle)
    except GraphError as error:
        raise InputError(f"The oracle is not a DAG or ADMG. {error}") from None


def _by_name(datasets: Any) -> dict[str, Any]:
    if is_frame(datasets) or is_path(datasets) or isinstance(datasets, Data | Graph):
        datasets = [datasets]
    if not isinstance(datasets, Iterable):
        raise InputError(f"The datasets cannot be {brief(datasets)}. Give a dict, like {{'cohort': frame}}.")
    if isinstance(datasets, Mapping):
        named = {str(name): source for name, source in datasets.items()}
    else:
        sources = list(datasets)
        files = iter(file_names([Path(source) for source in sources if is_path(source)]))
        names = [next(files) if is_path(s) else f"data{number}" for number, s in enumerate(sources, 1)]
        datasets = names
        named = dict(zip(names, sources, strict=True))
    if len(named) < len(datasets) or not all(name.strip() for name in named):
        raise InputError("Each dataset needs a name of its own. Give a dict, like {'cohort': frame}.")
    if not named:
        raise InputError("A study needs at least one dataset.")
    return named


def file_names(paths: Sequence[Path]) -> list[str]:
    """Name each file by its stem, or by as much more of its path as tells it from the others."""
    whole = [path.resolve() if "\0" not in str(path) else path for path in paths]
    for path, resolved in zip(paths, whole, strict=True):
        if whole.count(resolved) > 1:
            raise InputError(f"{path} is given twice, which would count its rows twice. Give it once.")
    options = [
        [
            Path(path.name.removesuffix(".gz")).stem,
            path.name,
            f"{path.absolute().parent.name}/{path.stem}",
            str(full),
        ]
        for path, full in zip(paths, whole, strict=True)
    ]
    uses = Counter(name for own in options for name in set(own))
    return [next(name for name in own if uses[name] == 1) for own in options]
