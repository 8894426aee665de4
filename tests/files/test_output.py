"""Whenever a write ends, the old files or the new ones are whole."""

import itertools
import os
import shutil
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import airslack
import killing
from airslack import InputError
from airslack.files.disk import locked
from airslack.files.output import SIGNATURE, write_file, write_folder
from airslack.files.replacement import STAGE, current_files

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and SIGKILL")
STORED = Path(__file__).parents[1] / "released" / "9127b5f"
OLD = {"same.csv": b"same", "dropped.csv": b"dropped", "last.json": b"old"}
NEW = {"same.csv": b"same", "added.csv": b"added", "last.json": b"new"}


@pytest.fixture(params=["links", "no-links"])
def disk(request, monkeypatch):
    if request.param == "no-links":
        monkeypatch.setattr(os, "symlink", killing.no_links)
    return request.param


def kill(new, out, *how):
    """The folders that the killed writers leave, in order."""
    subprocess.run([sys.executable, killing.__file__, new, out, *how], check=True)
    copies = (out.with_name(f"{out.name}-{number}") for number in itertools.count())
    return list(itertools.takewhile(Path.exists, copies))


def contents(folder):
    """As any program sees them."""
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def as_we_read(folder):
    return {name: p.read_bytes() for name, p in current_files(folder).items() if p.is_file()}


def listing(folder):
    return {path.relative_to(folder): path.is_symlink() for path in folder.rglob("*")}


@pytest.fixture
def old_and_new(tmp_path):
    for name, files in (("old", OLD), ("new", NEW)):
        (tmp_path / name / "mine").mkdir(parents=True)
        (tmp_path / name / "mine" / "data.txt").write_text("mine")
        (tmp_path / name / "notes.txt").write_text("mine")
        write_folder(tmp_path / name, "plan", files)
    return tmp_path / "old", tmp_path / "new"


@pytest.mark.slow
def test_a_kill_at_every_step_leaves_one_whole_set(old_and_new, disk):
    old, new = old_and_new
    wholes, folders = [contents(old), contents(new)], kill(new, old, "steps", disk)
    found = [wholes.index(as_we_read(folder)) for folder in folders]
    assert found == sorted(found) and found.count(0) > 10 and found.count(1) > 3
    for folder in folders:
        assert contents(folder) in wholes or (
            disk != "links" and not (folder / "last.json").exists()
        )
        write_folder(folder, "plan", NEW)
        assert listing(folder) == listing(new) and contents(folder) == wholes[1]


@pytest.mark.slow
def test_a_second_kill_during_the_recovery_does_too(old_and_new, disk):
    old, new = old_and_new
    wholes = [contents(old), contents(new)]
    folders = kill(new, old, "steps", disk)
    midway = [folder for folder in folders if as_we_read(folder) == wholes[0]][-1]
    for folder in kill(new, midway, "steps", disk):
        assert as_we_read(folder) in wholes
        assert contents(folder) in wholes or (
            disk != "links" and not (folder / "last.json").exists()
        )

    # What the user puts there after a kill is the user's.
    (midway / "added.csv").unlink()
    (midway / "added.csv").write_text("typed by hand")
    with pytest.raises(InputError, match=r"added\.csv"):
        write_folder(midway, "plan", NEW)
    write_folder(midway, "plan", OLD)
    assert contents(midway) == wholes[0] | {"added.csv": b"typed by hand"}


@pytest.mark.slow
def test_fifty_kills_at_random_moments_each_leave_a_plan_that_opens(tmp_path, disk):
    old = airslack.read_plan(STORED / "plan")
    new = airslack.Plan(old.summary, {name: table.head(1) for name, table in old.tables.items()})
    old.write(tmp_path / "old")
    new.write(tmp_path / "new")
    folders = kill(tmp_path / "new", tmp_path / "old", "random", disk)
    assert len(folders) == 50 and any((folder / STAGE).exists() for folder in folders)
    sizes = [{name: len(table) for name, table in plan.tables.items()} for plan in (old, new)]
    for folder in folders:
        before = listing(folder)
        assert {name: len(t) for name, t in airslack.read_plan(folder).tables.items()} in sizes
        assert listing(folder) == before  # so a read-only folder opens too


@pytest.mark.slow
def test_a_scenario_opens_after_a_kill_at_every_step(tmp_path, disk):
    old = airslack.read_scenario(STORED / "scenario")
    new = old.replace(flights=old.flights[:2], geometry=None, max_delay_min=45)
    airslack.write_scenario(old, tmp_path / "old")
    airslack.write_scenario(new, tmp_path / "new")
    for folder in kill(tmp_path / "new", tmp_path / "old", "steps", disk):
        found = airslack.read_scenario(folder)
        assert (found, found.geometry) in [(old, old.geometry), (new, None)]


@pytest.mark.slow
def test_a_single_file_is_whole_after_a_kill_at_every_step(tmp_path):
    old, new = (f"{SIGNATURE} {age}".encode() for age in ("old", "new"))
    write_file(tmp_path / "out" / "page.html", old)
    write_file(tmp_path / "page.html", new)
    folders = kill(tmp_path / "page.html", tmp_path / "out", "steps")
    assert {(folder / "page.html").read_bytes() for folder in folders} == {old, new}
    for folder in folders:
        write_file(folder / "page.html", new)
        assert contents(folder) == {"page.html": new}


@pytest.mark.slow
@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_write_that_fails_at_any_step_says_what_is_there(old_and_new, disk, error):
    old, new = old_and_new
    refused = 0
    for step in itertools.count():
        folder, calls = killing.copy(old, step), itertools.count()

        def fail(*_, step=step, calls=calls):
            if next(calls) == step:
                raise error

        with pytest.MonkeyPatch.context() as patch:
            killing.before_each_operation(fail, patch.setattr)
            try:
                write_folder(folder, "plan", NEW)
                allowed = [new]
            except InputError as refusal:
                assert "No space left" in str(refusal) and listing(folder) == listing(old)
                allowed, refused = [old], refused + 1
            except KeyboardInterrupt:
                allowed, refused = [old, new], refused + 1
        assert contents(folder) in map(contents, allowed)
        if next(calls) <= step:
            break
    assert refused > 10


def test_files_are_flushed_before_they_show_and_folders_after(tmp_path, disk, monkeypatch):
    out, events = tmp_path / "deep" / "out", []

    def note(operation, *arguments):
        if operation == "fsync":
            events.append(os.fstat(arguments[0]).st_ino)
        elif operation == "replace" and Path(arguments[1]).parent == out:
            events.append("shown")

    killing.before_each_operation(note, monkeypatch.setattr)
    for write, paths in [
        (lambda: write_folder(out, "plan", NEW), [tmp_path, out.parent, *(out / n for n in NEW)]),
        (lambda: write_file(out / "page.html", b"page"), [out / "page.html"]),
    ]:
        events.clear()
        write()
        assert {path.stat().st_ino for path in paths} <= set(events[: events.index("shown")])
        assert out.stat().st_ino in events[-events[::-1].index("shown") :]


def test_nothing_is_made_in_a_private_folder(tmp_path, disk, monkeypatch):
    """On Windows, a file keeps the permissions of the folder in which it was made."""
    modes = set()

    def note(*_):
        modes.update(stat.S_IMODE(p.stat().st_mode) for p in tmp_path.rglob("*") if p.is_dir())

    (tmp_path / "ordinary").mkdir()
    killing.before_each_operation(note, monkeypatch.setattr)
    write_folder(tmp_path / "out", "plan", NEW)
    write_file(tmp_path / "out" / "page.html", b"page")
    assert modes == {stat.S_IMODE((tmp_path / "ordinary").stat().st_mode)}


@pytest.mark.slow
def test_the_working_folder_can_be_the_output(tmp_path, disk, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED / "scenario", tmp_path / "day"))
    scenario, plan = airslack.read_scenario("."), airslack.read_plan(STORED / "plan")
    for _ in range(2):
        plan.write("plan")
        airslack.write_scenario(scenario, ".")
    assert airslack.check_plan(airslack.read_scenario("."), airslack.read_plan("plan")) == []


def test_writers_to_one_folder_take_turns(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda files: write_folder(tmp_path, "plan", files), [OLD, NEW] * 20))
    found = contents(tmp_path)
    del found[".airslack.json"]
    assert found in (OLD, NEW)


def test_a_lock_that_another_program_keeps_does_not_block_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr("airslack.files.disk.LOCK_PATIENCE", 0.05)
    with locked(tmp_path):
        write_folder(tmp_path, "plan", NEW)
    assert (tmp_path / "last.json").read_bytes() == b"new"
