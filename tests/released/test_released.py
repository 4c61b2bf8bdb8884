"""What a release offered keeps working, and what it wrote keeps opening.

Each folder here was written by `record.py` under one release: format-1 by commit 7a8a4aa.
"""

import json
import shutil
from pathlib import Path

import pytest

import tasp
from tasp.parallel import runner
from tests.released import record

RELEASE = Path(__file__).with_name("format-1")
PROSE = {"notes", "text", "summary", "program"}
"""Keys that must stay, but whose wording may improve."""


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text(encoding="utf-8"))


SURFACE, ANSWERS = recorded("surface"), recorded("answers")


@pytest.fixture
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASE, tmp_path / "release"))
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


def test_a_loss_is_noticed_and_an_addition_is_not():
    old = {"a": [{"p": 0.5, "text": "x"}], "b": None}
    assert not list(losses(old, {"a": [{"p": 0.5, "text": "y", "new": 1}], "b": None}))
    assert len(list(losses(old, {"a": [{"p": 0.6, "text": None}]}))) == 3


def test_every_name_and_member_is_still_there():
    assert set(SURFACE["names"]) <= set(tasp.__all__)
    for name, members in SURFACE["members"].items():
        assert set(members) <= record.members(getattr(tasp, name)), name
    assert issubclass(tasp.InputError, ValueError) and issubclass(tasp.GraphError, ValueError)
    assert [*tasp.Status] == ["complete", "partial", "inconsistent"]
    assert (tasp.Edge._fields, tasp.MarkovClass._fields) == (("x", "kind", "y"), ("pag", "refined"))


@pytest.mark.parametrize("name", SURFACE["calls"])
def test_every_call_still_binds_as_it_did(name):
    function = tasp
    for part in name.split("."):
        function = getattr(function, part)
    old, new = SURFACE["calls"][name], record.parameters(function)
    positional = [parameter for parameter in old if parameter[1] == "POSITIONAL_OR_KEYWORD"]
    assert new[: len(positional)] == positional
    assert [parameter for parameter in old if parameter not in new] == []
    assert [p for p in new if p not in old and p[2] is None and not p[1].startswith("VAR")] == []


@pytest.mark.parametrize("name", ["iter_mags", "iter_pags"])
def test_a_stream_keeps_its_members(name):
    with getattr(tasp, name)(tasp.Study.load(RELEASE / "oracle.toml")) as stream:
        assert len(list(stream)) == stream.count > 0
    stream.close()
    assert (stream.status, stream.cost, stream.notes) == ("complete", 0, ())


def test_every_flag_is_still_taken():
    assert not list(losses(SURFACE["flags"], record.flags()))


@pytest.mark.parametrize("line", ANSWERS)
def test_a_command_gives_the_answer_and_exit_status_that_it_gave(line, in_a_copy):
    shutil.rmtree("checkpoints")
    Path("checkpoints").mkdir()
    assert not list(losses(ANSWERS[line], record.run(line)))


@pytest.mark.parametrize("in_cache", [False, True])
@pytest.mark.parametrize("line", [line for line in ANSWERS if "--checkpoint" in line])
def test_resuming_a_checkpoint_runs_no_task(line, in_cache, in_a_copy, monkeypatch):
    command = line
    if in_cache:
        Path("cache").mkdir()
        file = next(word for word in line.split() if word.endswith(".jsonl"))
        for entry in Path(file).read_text().splitlines()[1:]:
            shutil.copy(file, f"cache/{json.loads(entry)['key']}.jsonl")
        command = line.replace(file, "cache")
    monkeypatch.setattr(runner, "perform", lambda *_: pytest.fail("a task ran"))
    assert not list(losses(ANSWERS[line], record.run(command)))


@pytest.mark.parametrize(("name", "contents"), recorded("studies").items())
def test_a_study_file_opens_whole(name, contents):
    assert not list(losses(contents, record.contents(RELEASE / name)))


@pytest.mark.parametrize(("name", "graph"), recorded("graphs").items())
def test_a_saved_graph_opens_whole(name, graph):
    assert tasp.read_graph(RELEASE / "saved" / name) == tasp.PAG(graph[1], graph[0])


def test_a_saved_result_is_what_is_saved_today(tmp_path):
    (path,) = tasp.save(tasp.solve(tasp.Study.load(RELEASE / "rows.toml")), tmp_path / "result.json")
    assert not list(losses(recorded("saved/result"), json.loads(path.read_text())))
