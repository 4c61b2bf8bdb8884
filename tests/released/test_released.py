"""What a release offered keeps working, and what it wrote keeps opening.

Each folder here was written by `record.py` under one release: format-1 by commit 7a8a4aa, and each later one
by the commit in its name. The files in `corrected` list the recorded values that were wrong: each
`[[value]]` has patterns for the `command` and for the `place` in its JSON, and says `why`. Such a key must
still be there.
"""

import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest

import tasp
from tasp.parallel import runner
from tests.released import record

RELEASES = sorted(Path(__file__).parent.glob("format-*"))
PROSE = {"notes", "text", "summary", "program"}
"""Keys that must stay, but whose wording may improve."""


CORRECTED = [
    entry
    for path in sorted(Path(__file__).with_name("corrected").glob("*.toml"))
    for entry in tomllib.loads(path.read_text(encoding="utf-8"))["value"]
]


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def each(name, part=None, having=""):
    """Run a test on each entry of one record, in every release."""
    cases = [
        pytest.param(release, key, old, id=f"{release.name}: {key}")
        for release in RELEASES
        for entries in [recorded(release, name)]
        for key, old in (entries[part] if part else entries).items()
        if having in key
    ]
    return pytest.mark.parametrize(("release", "key", "old"), cases)


each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


@pytest.fixture
def in_a_copy(release, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(release, tmp_path / "release"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))


def losses(old, new, place=""):
    """Yield each place where `new` lacks or changes something of `old`. It may add keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{place}.{key} is gone"
            elif key not in PROSE or type(value) is not type(new[key]):
                yield from losses(value, new[key], f"{place}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for at, (before, after) in enumerate(zip(old, new, strict=True)):
            yield from losses(before, after, f"{place}[{at}]")
    elif new != (pytest.approx(old, rel=1e-6, abs=0) if isinstance(old, float) else old):
        yield f"{place} was {old!r} and is {new!r}"


def uncorrected(old, new, command):
    places = [entry["place"] for entry in CORRECTED if re.search(entry["command"], command)]
    return [
        loss
        for loss in losses(old, new)
        if loss.endswith(" is gone") or not any(re.search(place, loss.split()[0]) for place in places)
    ]


def test_a_loss_is_noticed_and_an_addition_is_not():
    old = {"a": [{"p": 0.5, "text": "x"}], "b": None}
    assert not list(losses(old, {"a": [{"p": 0.5, "text": "y", "new": 1}], "b": None}))
    assert len(list(losses(old, {"a": [{"p": 0.6, "text": None}]}))) == 3


@each_release
def test_every_name_and_member_is_still_there(release):
    surface = recorded(release, "surface")
    assert set(surface["names"]) <= set(tasp.__all__)
    for name, members in surface["members"].items():
        assert set(members) <= record.members(getattr(tasp, name)), name
    assert issubclass(tasp.InputError, ValueError) and issubclass(tasp.GraphError, ValueError)
    assert [*tasp.Status] == ["complete", "partial", "inconsistent"]
    assert (tasp.Edge._fields, tasp.MarkovClass._fields) == (("x", "kind", "y"), ("pag", "refined"))


@each("surface", "calls")
def test_every_call_still_binds_as_it_did(release, key, old):
    function = tasp
    for part in key.split("."):
        function = getattr(function, part)
    new = record.parameters(function)
    positional = [parameter for parameter in old if parameter[1] == "POSITIONAL_OR_KEYWORD"]
    assert new[: len(positional)] == positional
    assert [parameter for parameter in old if parameter not in new] == []
    assert [p for p in new if p not in old and p[2] is None and not p[1].startswith("VAR")] == []


@pytest.mark.parametrize("name", ["iter_mags", "iter_pags"])
def test_a_stream_keeps_its_members(name):
    with getattr(tasp, name)(tasp.Study.load(RELEASES[0] / "oracle.toml")) as stream:
        assert len(list(stream)) == stream.count > 0
    stream.close()
    assert (stream.status, stream.cost, stream.notes) == ("complete", 0, ())


@each_release
def test_every_flag_is_still_taken(release):
    assert not list(losses(recorded(release, "surface")["flags"], record.flags()))


@each("answers")
def test_a_command_gives_the_answer_and_exit_status_that_it_gave(release, key, old, in_a_copy):
    shutil.rmtree("checkpoints")
    Path("checkpoints").mkdir()
    assert not uncorrected(old, record.run(key), key)


@each("answers", having="-o saved/graph")
def test_an_export_is_the_graph_that_it_was(release, key, old, in_a_copy):
    file = Path(key.split()[-1])
    file.unlink()
    record.run(key)
    assert tasp.read_graph(file) == tasp.read_graph(release / file)


@pytest.mark.parametrize("in_cache", [False, True])
@each("answers", having="--checkpoint")
def test_a_checkpoint_is_resumed_unless_it_was_firm(release, key, old, in_cache, in_a_copy, monkeypatch):
    command = key
    if in_cache:
        Path("cache").mkdir()
        file = next(word for word in key.split() if word.endswith(".jsonl"))
        for entry in Path(file).read_text().splitlines()[1:]:
            shutil.copy(file, f"cache/{json.loads(entry)['key']}.jsonl")
        command = key.replace(file, "cache")
    tasks, perform = [], runner.perform
    monkeypatch.setattr(runner, "perform", lambda *task: tasks.append(task) or perform(*task))
    assert not uncorrected(old, record.run(command), key)
    assert bool(tasks) == ("--firm" in key)


@each("studies")
def test_a_study_file_opens_whole(release, key, old):
    assert not list(losses(old, record.contents(release / key)))


@each("graphs")
def test_a_saved_graph_opens_whole(release, key, old):
    assert tasp.read_graph(release / "saved" / key) == tasp.PAG(old[1], old[0])


@each_release
def test_a_saved_result_is_what_is_saved_today(release, tmp_path):
    (path,) = tasp.save(tasp.solve(tasp.Study.load(release / "rows.toml")), tmp_path / "result.json")
    old, new = (
        {"json": document} for document in (recorded(release, "saved/result"), json.loads(path.read_text()))
    )
    assert not uncorrected(old, new, "solve rows.toml --json")
