"""Saving the work as it goes, and finding it again."""

import hashlib
import logging
import os
import re
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import count
from pathlib import Path

import filelock
import platformdirs

from airslack.analysis.verdicts import fingerprint
from airslack.files.output import write_file
from airslack.support.errors import InputError, Problem
from airslack.support.wording import counted
from airslack.workbench.desk import Desk
from airslack.workbench.downloads import Opened
from airslack.workbench.question import Question
from airslack.workbench.workspace import (
    MOST_UNPACKED,
    Workspace,
    packed_plan,
    read_workspace,
    workspace_zip,
)

FOLDER_VARIABLE = "AIRSLACK_WORKSPACES"
log = logging.getLogger(__name__)


class Keeper:
    """Any thread may call it.

    Attributes:
        news: What was last opened or set aside.
        status: Where the work is saved, or why it is not.
        saved: Whether the last save worked.
    """

    def __init__(self, desk: Desk, path: Path | None, flags: Sequence[str] = ()) -> None:
        self._desk, self._path, self._lock = desk, path, threading.RLock()
        self._started_from = " ".join([*([fingerprint(desk.given)] if desk.given else ()), *flags])
        self._saver = ThreadPoolExecutor(1, "saver")
        self.news, self.status, self.saved = "", f"The work is saved in {path}." * bool(path), True

    def packed(self) -> bytes:
        work = self._desk.workspace()
        return workspace_zip(
            work._replace(day=self._desk.day.name, started_from=self._started_from)
        )

    def save(self) -> None:
        """A failure does not stop the work, but the page shows it."""
        if self._path is None:
            return
        with self._lock:
            try:
                write_file(self._path, self.packed())
                self.status, self.saved = f"The work is saved in {self._path}.", True
            except (InputError, OSError) as error:
                self.status = f"The work is not being saved, so download the workspace. {error}"
                self.saved = False

    def save_soon(self) -> None:
        """In a thread of its own, as the next search must not wait for a plan to be packed."""

        def save() -> None:
            try:
                self.save()
            except Exception:
                log.exception("saving the workspace failed")

        with suppress(RuntimeError):  # the workbench has ended
            self._saver.submit(save)

    def open(self, content: bytes) -> None:
        """In place of the work so far, which is set aside. An InputError changes nothing."""
        workspace = read_workspace(content)
        with self._lock:
            aside = None
            if self._path and _has_work(self._desk.workspace()):
                write_file(aside := _unused_name(self._path), self.packed())
            try:
                self._go_on_with(workspace)
            except InputError:
                if aside:
                    aside.unlink()
                raise
            self.news += f" The work that was open before is in {aside}." * bool(aside)

    def resume(self, is_named: bool, fresh: bool) -> None:
        """With what the file holds. One that does not open is set aside, unless it was named."""
        desk, path = self._desk, self._path
        assert path
        if path.exists():
            try:
                workspace = _read(path)
                if fresh:
                    self.news = f"The earlier work is in {_set_aside(path)}."
                else:
                    self._resume(workspace, path, is_named)
            except InputError as error:
                if is_named:
                    raise InputError(Problem(f"cannot be opened: {error}", "", str(path))) from None
                aside = _set_aside(path)
                self.news = f"The saved work cannot be opened, and is now in {aside}: {error}"
        desk.on_done = self.save_soon
        if desk.baseline:  # or the first change would wait for it
            self._saver.submit(packed_plan, desk.baseline.plan)
        if desk.job.done and desk.result and desk.result.plan is not desk.given:
            self.save_soon()

    def _resume(self, workspace: Workspace, path: Path, is_named: bool) -> None:
        """Whoever starts on another plan than last time wants that one as the baseline."""
        is_new = self._started_from != workspace.started_from
        is_new &= bool(self._started_from) or not is_named
        self._go_on_with(workspace._replace(baseline=None) if is_new else workspace)
        old, new = workspace.baseline, self._desk.baseline
        if not _has_work(workspace):
            self.news = ""
        elif old and not (new and fingerprint(new.plan) == fingerprint(old.plan)):
            aside = _set_aside(path)
            self.news += f" The baseline is new. The work on the old one is in {aside}."
            self.save()

    def _go_on_with(self, workspace: Workspace) -> None:
        try:
            self._desk.open(workspace)
        except InputError as error:
            message = f"it is work on {workspace.day!r:.80}, which does not fit this day ({error})"
            raise InputError(Problem(message, "Start the workbench on that scenario")) from None
        events, variants = len(workspace.question.events), len(workspace.variants)
        opened = f"{counted(events, 'event')} and {counted(variants, 'variant')}"
        self.news = f"Saved work was opened, with {opened}."

    def close(self) -> None:
        self._saver.shutdown()


@contextmanager
def keeping(desk: Desk, opened: Opened, named: Path | None, fresh: bool) -> Iterator[Keeper]:
    """Without a named file, each scenario has one in the user's own folder.

    Raises:
        InputError: The named file is in use, or cannot be opened.
    """
    with ExitStack() as stack:
        # A second workbench on the same day has a second file, so that both are kept.
        paths = [named] if named else (_usual_path(opened.scenario, k) for k in count(1))
        if (path := next((own for own in paths if _claimed(own, stack)), None)) is None:
            raise InputError(Problem("is in use by another workbench", "End that one", str(named)))
        keeper = stack.enter_context(closing(Keeper(desk, path, opened.flags)))
        keeper.resume(bool(named), fresh)
        yield keeper


def _usual_path(scenario: Path, copy: int) -> Path:
    folder = Path(os.environ.get(FOLDER_VARIABLE) or platformdirs.user_state_dir("airslack", False))
    scenario = scenario.resolve()
    digest = hashlib.sha256(os.fsencode(scenario)).hexdigest()[:8]
    name = re.sub(r"[^\w-]+", "_", scenario.stem)[:40]
    return folder / f"{name}-{digest}{f'-{copy}' * (copy > 1)}.zip"


def _claimed(path: Path, stack: ExitStack) -> bool:
    """The system frees the lock of a process that is killed."""
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        stack.enter_context(filelock.FileLock(path.with_name(f".{path.name}.lock"), timeout=0))
    except filelock.Timeout:
        return False
    except (
        OSError,
        NotImplementedError,
    ):  # if nothing can be written there, the first save says so
        pass
    return True


def _has_work(workspace: Workspace) -> bool:
    return bool(workspace.variants) or workspace.question != Question()


def _read(path: Path) -> Workspace:
    try:
        if path.stat().st_size > MOST_UNPACKED:
            raise InputError(Problem(f"it is over {MOST_UNPACKED / 1e6:,g} MB, which is the limit"))
        return read_workspace(path.read_bytes())
    except OSError as error:
        raise InputError(Problem(f"it cannot be read ({error.strerror})")) from None


def _unused_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-set-aside-{number}") for number in count(1))
    return next(name for name in names if not name.exists())


def _set_aside(path: Path) -> Path:
    try:
        return path.rename(_unused_name(path))
    except OSError as error:
        message = f"cannot be set aside ({error.strerror})"
        raise InputError(Problem(message, "Move it away yourself", str(path))) from None
