"""The study: everything that a command needs to know."""

import copy
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import combinations
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from tasp.errors import InputError, suggestion
from tasp.graphs.edges import EdgeLike, GraphError, as_edge
from tasp.graphs.named import ADMG, Graph
from tasp.shell import shell_line
from tasp.study.aggregates import Aggregate, Remarks
from tasp.study.datasets import Dataset, RowSet
from tasp.study.errors import NeedsOption
from tasp.study.files.raw_graph import RawGraph
from tasp.study.files.tetrad_knowledge import TetradKnowledge, read_tetrad_knowledge
from tasp.study.knowledge import Belief, Knowledge, names_in, resolve_knowledge
from tasp.study.names import brief, folded, known_as, tidy
from tasp.study.notes import joined
from tasp.study.prepare.assembly import assemble
from tasp.study.prepare.oracle import against_tiers
from tasp.study.sources import Data, PathLike, as_list, is_frame, is_path
from tasp.study.tiers import Tiers, TiersLike, entries_of, resolve_tiers

_TESTS = ("auto", "fisherz", "g2", "mixed", "rank")
KERNEL_TESTS = ("kci", "fastkci", "rcit")


class Study:
    """Datasets over overlapping variables, tiers, and further knowledge.

    >>> Study({"early": frame, "late": "late.dta"}, tiers="sex,age < bmi_7 < bmi_40")  # doctest: +SKIP

    A dataset is a DataFrame, a path, a `Data`, a `Summary`, `Correlations`, a list of `Statement`, a MAG or
    PAG, or a list of variables that `oracle` answers for. `oracle` may be the path of a graph, and
    `knowledge` that of a Tetrad knowledge file. Bad input raises `InputError`.
    """

    __slots__ = ("__dict__", "__weakref__", "_remarks")

    datasets: tuple[Dataset, ...]
    """Sorted by name."""
    variables: tuple[str, ...]
    """Sorted."""
    tiers: Tiers
    beliefs: tuple[Belief, ...]
    test: str | Callable[..., float]
    alpha: float
    max_given: int | None
    """The most members that a conditioning set may have in a test of rows, or None for any number."""
    labels: Mapping[str, str]
    """What to call some of the variables in pictures and on the page."""
    notes: tuple[str, ...]
    """What the user should know about how the input was read."""
    sources: Mapping[str, tuple[Path, ...]]
    """The files of each dataset, if it has any."""
    files: tuple[Path, ...]
    """Every file that was read."""
    _left_out: frozenset[str]
    _remarks: Mapping[str, Remarks]
    """For the summary of each dataset with rows. In a slot, it stays out of a checkpoint's key."""

    def __init__(
        self,
        datasets: Mapping[str, Any] | Sequence[Any] | Any,
        *,
        tiers: TiersLike = None,
        oracle: ADMG | Iterable[EdgeLike] | PathLike | None = None,
        knowledge: Knowledge | PathLike | Sequence[Knowledge | PathLike] | None = None,
        test: str | Callable[..., float] = "auto",
        alpha: float = 0.01,
        max_given: int | None = None,
        labels: Mapping[str, str] | None = None,
    ) -> None:
        if not isinstance(alpha, Real) or not 0 < alpha < 1:
            raise InputError(f"alpha cannot be {brief(alpha)}. Give a number between 0 and 1, such as 0.01.")
        self.test, self.alpha, self.max_given = _test(test), float(alpha), _max_given(max_given)
        notes: list[str] = []
        own, tetrad = _knowledge(knowledge, notes)
        chosen = tetrad.tiers if tetrad and tiers is None else tiers
        groups = entries_of(chosen)
        mentioned = [entry for group in groups.values() for entry in group]
        mentioned += [name for part in own for name in names_in(part)] + (tetrad.names() if tetrad else [])
        graph = _oracle(oracle)
        try:
            evidence = assemble(_by_name(datasets), graph, mentioned, notes, ranked=self.test == "rank")
        except MemoryError:
            raise InputError("The data do not fit in memory. Select fewer columns or rows.") from None
        self.datasets = tuple(evidence.datasets)
        _refuse_unused_design(self.datasets, self.test)
        self.variables = tuple(sorted({name for dataset in self.datasets for name in dataset.variables}))
        self._left_out, self._remarks = frozenset(evidence.left_out), evidence.remarks
        self.tiers = resolve_tiers(
            chosen if isinstance(chosen, str) else groups, self.variables, self._left_out
        )
        if tetrad:
            own.append(tetrad.knowledge({*self.variables, *self._left_out}))
            if tiers is not None and tetrad.tiers:
                notes.append(
                    f"The tiers given replace those of {tetrad.place}; the rest of that file still holds."
                )
        beliefs = (
            belief for part in own for belief in resolve_knowledge(part, self.variables, self._left_out)
        )
        self.beliefs = tuple(sorted({*beliefs, *evidence.beliefs}))
        self.labels = _labels(labels, self.variables, self._left_out)
        self.notes = against_tiers(self.datasets, self.tiers) + joined(notes, evidence.options)
        self.sources = evidence.files
        self.files = tuple(path for paths in self.sources.values() for path in paths)
        self.files += (graph,) if isinstance(graph, Path) else ()
        self.files += (Path(tetrad.place),) if tetrad else ()

    @classmethod
    def load(cls, path: PathLike, **overrides: Any) -> "Study":
        """Read a study file. Options of `Study`, such as `tiers` or `alpha`, replace those in the file."""
        from tasp.study.files.study_file import read_study_file

        notes: list[str] = []
        arguments = read_study_file(Path(path), notes)
        try:
            study = cls(**arguments | overrides)
        except InputError as error:
            # With overrides, the fault may lie in one of them and not in the file.
            if overrides or str(path) in str(error):
                raise
            raise type(error)(f"{path}: {error}") from None
        study.files = (Path(path), *study.files)
        study.notes = (*study.notes, *joined(notes, {}))
        return study

    @classmethod
    def from_files(cls, paths: PathLike | Iterable[PathLike], **options: Any) -> "Study":
        """Make each file a dataset, named after it. The options, such as `tiers`, are those of `Study`."""
        files = [Path(path) for path in as_list(paths)]
        for path in files:
            if path.suffix.lower() == ".toml":
                raise InputError(
                    f"{path} is a study file, so it must come alone. List the data files inside it."
                )
        try:
            return cls(files, **options)
        except NeedsOption as error:
            command = shell_line("tasp", "init", *files)
            raise InputError(f"{error}\nSuch options go in a study file. To start one: {command}") from None

    def with_tiers(self, tiers: TiersLike) -> "Study":
        """Return the same study with other tiers, or with none."""
        study = copy.copy(self)
        study.tiers = resolve_tiers(tiers, self.variables, self._left_out)
        outdated = against_tiers(self.datasets, self.tiers)
        kept = (note for note in self.notes if note not in outdated)
        study.notes = (*against_tiers(self.datasets, study.tiers), *kept)
        return study

    def never_together(self) -> tuple[tuple[str, str], ...]:
        """Return the pairs that no dataset measures together."""
        together = {pair for dataset in self.datasets for pair in combinations(dataset.variables, 2)}
        return tuple(pair for pair in combinations(self.variables, 2) if pair not in together)

    def __repr__(self) -> str:
        names = [dataset.name for dataset in self.datasets]
        return f"<Study of {len(self.variables)} variables in {names}, tiers {str(self.tiers)!r}>"


def _test(test: object) -> str | Callable[..., float]:
    if callable(test):
        return test
    name = re.sub("[-_ ]", "", folded(test))
    if name not in _TESTS + KERNEL_TESTS:
        raise InputError(f"There is no test {brief(test)}. Choose from {', '.join(_TESTS + KERNEL_TESTS)}.")
    return name


def name_of(test: str | Callable[..., float]) -> str:
    """Return what an answer calls a test, which may be a function."""
    if isinstance(test, str):
        return test
    return str(getattr(test, "__name__", None) or getattr(test, "name", None) or type(test).__name__)


def _refuse_unused_design(datasets: Iterable[Dataset], test: str | Callable[..., float]) -> None:
    for dataset in datasets if test not in _TESTS else ():
        if isinstance(dataset, RowSet) and (dataset.weights is not None or dataset.clusters is not None):
            raise InputError(
                f"Dataset {dataset.name!r} has `weights` or a `cluster`, which only the built-in tests "
                f"can use. Choose from {', '.join(_TESTS)}."
            )


def _max_given(most: object) -> int | None:
    if most is None:
        return None
    if isinstance(most, bool) or not isinstance(most, Integral) or int(most) < 0:
        raise InputError(f"max_given cannot be {brief(most)}. Give a whole number from 0 up, such as 3.")
    return int(most)


def _labels(labels: object, variables: Sequence[str], left_out: frozenset[str]) -> dict[str, str]:
    """Return the labels by variable. That of a column which was left out is not needed."""
    if not isinstance(labels, Mapping | None):
        raise InputError(f"The labels cannot be {brief(labels)}. Give a dict, like {{'bmi_7': 'BMI at 7'}}.")
    found: dict[str, str] = {}
    for entry, label in (labels or {}).items():
        name = known_as(tidy(entry), {*variables, *left_out})
        if name not in variables and name not in left_out:
            raise InputError(
                f"There is a label for {entry!r}, which no dataset measures. {suggestion(name, variables)}"
            )
        if not isinstance(label, str) or not tidy(label):
            raise InputError(f"The label of {name!r} cannot be {brief(label)}. Give some text in quotes.")
        if name in found:
            raise InputError(f"{name!r} has two labels. Keep one.")
        found[name] = tidy(label)
    return {name: found[name] for name in variables if name in found}


def _knowledge(knowledge: Any, notes: list[str]) -> tuple[list[Knowledge], TetradKnowledge | None]:
    parts = (
        [] if knowledge is None else list(knowledge) if isinstance(knowledge, list | tuple) else [knowledge]
    )
    own, paths = [part for part in parts if isinstance(part, Knowledge)], list(filter(is_path, parts))
    if len(own) + len(paths[:1]) < len(parts):
        raise InputError(
            f"knowledge cannot be {brief(knowledge)}. Give tasp.Knowledge(causes=[...], ...), "
            "the path of a Tetrad knowledge file, or both in a list."
        )
    return own, read_tetrad_knowledge(Path(paths[0]), notes) if paths else None


def _oracle(oracle: Any) -> ADMG | Path | None:
    if oracle is None or isinstance(oracle, ADMG):
        return oracle
    if is_path(oracle) and not re.search("-->|<--|<->", str(oracle)):
        return Path(oracle)
    try:
        if hasattr(oracle, "is_directed"):
            oracle = Graph.from_networkx(oracle)
        raw = RawGraph("The oracle", nodes=set(oracle.nodes if isinstance(oracle, Graph) else ()))
        for edge in as_list(oracle):
            raw.add_edge(*as_edge(edge))
        return ADMG(raw.edges, raw.nodes)
    except GraphError as error:
        raise InputError(f"The oracle is not a DAG or ADMG. {error}") from None


def _by_name(datasets: Any) -> dict[str, Any]:
    if is_frame(datasets) or is_path(datasets) or isinstance(datasets, Data | Aggregate | Graph):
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
