"""A day in memory, the question asked of it, and one solve at a time that answers it."""

import gc
import logging
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple

from airslack.analysis.traffic import Traffic
from airslack.analysis.verdicts import fingerprint
from airslack.model.changes import Changes
from airslack.model.scenario import Columns, Scenario
from airslack.model.summary import first_step_cost
from airslack.plan import Plan, windows_of
from airslack.planning.no_worse import protection
from airslack.planning.request import Request
from airslack.planning.solving import new_run, plan_for
from airslack.solvers.methods import DEFAULT_TIME_LIMIT
from airslack.support.errors import InputError, NoPlanError, Problem
from airslack.support.runtime.run import Progress, Run
from airslack.workbench.question import Question, heard
from airslack.workbench.workspace import Kept, Workspace

MOST_EVENTS, MOST_VARIANTS = 50, 5
CLOSING_SECONDS, LONGEST_PAUSE = 1.0, 3.0
USUAL_FLIGHTS = 20_000  # a larger day has a longer limit, so that no first answer ever meets it
log = logging.getLogger(__name__)


class Solved(NamedTuple):
    number: int  # no two results of a desk share one
    question: Question
    plan: Plan
    traffic: Traffic


@dataclass(eq=False)
class Job:
    """The search for the answer to a question. Only the newest job counts."""

    question: Question
    changes: Changes = field(default_factory=Changes)
    warnings: list[str] = field(default_factory=list)
    thorough: bool = False  # it goes on to the time limit, even when that brings little
    answered: bool = False  # the desk's result answers its question
    rebases: bool = False  # it has yet to make the baseline, or to finish it
    stop: threading.Event = field(default_factory=threading.Event)
    shown: threading.Event = field(default_factory=threading.Event)  # its newest answer
    progress: Progress | None = None
    overloads: Any = None  # the table of those that the baseline has under these changes
    failure: str = ""
    done: bool = False


class _SupersededError(Exception):
    """Ends a solve whose question is no longer asked, without finishing its plan."""


class Desk:
    """Any thread may call it. Every what-if starts from the baseline.

    Its first answer takes a set effort, so it is the same on any machine. Each better plan then
    takes its place, until more time brings little.

    Attributes:
        baseline: The plan that was given or first made; None until then.
        given: The plan that was given, which is the baseline until that is finished or replaced.
        result: The newest answer, which is to an earlier question while a job runs or if it failed.
        variants: Results that were kept, with their names, by their numbers.
        on_done: It is called in the solver's thread whenever a search has ended.
    """

    def __init__(self, day: Scenario, plan: Plan | None, settings: Mapping[str, Any]) -> None:
        self.day, self._settings = day, Changes(dict(settings))
        self.baseline: Solved | None = None
        self.result: Solved | None = None
        self.variants: dict[int, tuple[str, Solved]] = {}
        self.numbers, self._results = count(1), count(1)
        self._lock, self._worker = threading.RLock(), ThreadPoolExecutor(1, "solver")
        self._is_warm = plan is None
        self.given = plan
        self.on_done: Callable[[], None] = lambda: None
        self.job = Job(Question(now=plan.summary.now if plan else None), done=True)
        if plan is not None:
            self.baseline = self.result = Solved(0, self.job.question, plan, Traffic.of(day, plan))
        self._take_up(self._job_for(self.job.question, self.baseline))

    def ask(self, change: Callable[[Question], Question]) -> None:
        """Change the question, and begin to answer it.

        Raises:
            InputError: The new question cannot be asked. The old one then stands.
        """
        with self._lock:
            if (baseline := self.baseline) is None:
                raise InputError(Problem("The first plan is not ready", "Try again once it is"))
            job = self._job_for(change(self.job.question), baseline)
            # A what-if would take up the search that was stopped, and its event get the blame.
            stopped = baseline.plan.summary.stopped == "interrupt"
            job.rebases = stopped and baseline.plan is not self.given
            self._take_up(job)
        if job.changes.capacities != baseline.plan.summary.changes.capacities:
            rules = job.changes.apply(self.day)
            job.overloads = Traffic(rules, baseline.traffic.windows).overloads()

    def search_longer(self, for_the_baseline: bool = False) -> None:
        """A better baseline is followed by a new answer to the question."""
        with self._lock:
            old = self.job
            job = Job(old.question, old.changes, old.warnings[:], overloads=old.overloads)
            if for_the_baseline or self.baseline is None or _asks_nothing(job, self.baseline):
                job.rebases = True
            else:
                job.thorough, job.answered = True, old.answered
            self._begin(job)

    def workspace(self) -> Workspace:
        """An answer that the search may still improve is left out, as storing one is slow."""

        def kept(own: Solved, name: str = "") -> Kept:
            return Kept(name, own.question, own.plan)

        with self._lock:
            job, baseline, result = self.job, self.baseline, self.result
            answer = kept(result) if result and job.done and job.answered else None
            variants = [kept(own, name) for name, own in self.variants.values()]
            return Workspace(job.question, baseline and kept(baseline), answer, variants)

    def open(self, workspace: Workspace) -> None:
        """Go on with that work. If it has no baseline that fits the day, this desk's stands.

        Raises:
            InputError: It is work on another day. Nothing has then changed.
        """
        if len(workspace.variants) > MOST_VARIANTS:
            raise InputError(Problem(f"it has over {MOST_VARIANTS} variants"))
        solved: dict[Plan, Solved] = {}

        def counted(kept: Kept) -> Solved:
            if (plan := kept.plan) not in solved:
                with heard():  # the page says so if a plan is out of date
                    traffic = Traffic.of(self.day, plan)
                solved[plan] = Solved(next(self._results), kept.question, plan, traffic)
            return solved[plan]

        baseline, answer = (own and counted(own) for own in (workspace.baseline, workspace.answer))
        variants = {counted(own).number: (own.name, counted(own)) for own in workspace.variants}
        if baseline is None or baseline.traffic.misfits:
            baseline, answer = self.baseline, None
        job = self._job_for(workspace.question, baseline)
        is_given = baseline and self.given and fingerprint(baseline.plan) == fingerprint(self.given)
        with self._lock:
            self.baseline, self.result, self.variants = baseline, baseline, variants
            self.given = baseline.plan if baseline and is_given else self.given
            questions = workspace.question, *(own.question for own in workspace.variants)
            used = [number for question in questions for number in question.events]
            self.numbers = count(max(used, default=0) + 1)
            if answer and _still_answers(answer, job):
                self._settle(job, answer)
            else:
                self._take_up(job)

    def stop(self) -> None:
        """The best plan so far becomes the answer."""
        self.job.stop.set()
        self.job.shown.set()

    def keep(self, name: str) -> None:
        with self._lock:
            if not (self.result and self.job.answered):
                raise InputError(Problem("There is no answer to keep yet", "Wait for the plan"))
            if len(self.variants.keys() | {self.result.number}) > MOST_VARIANTS:
                raise InputError(Problem(f"There are {MOST_VARIANTS} variants", "Remove one first"))
            name = name or f"Variant {len(self.variants) + 1}"
            self.variants = {**self.variants, self.result.number: (name, self.result)}

    def reopen(self, number: int) -> None:
        with self._lock:
            if number in self.variants:
                result = self.variants[number][1]
                changes = result.plan.summary.changes
                self._settle(Job(result.question, changes, [*changes.caveats]), result)

    def forget(self, number: int) -> None:
        with self._lock:
            self.variants = {k: own for k, own in self.variants.items() if k != number}

    def use_the_pause(self) -> None:
        """While the user reads: free what the last solve left, or make the first one quick."""
        job, baseline = self.job, self.baseline
        job.shown.set()

        def rehearse() -> None:
            import airslack.sources.events.weather  # noqa: F401 (the readers of maps are slow to load)
            from airslack.sources.events.storms import outlines_of

            if baseline and not job.stop.is_set():
                day, plan = baseline.traffic.scenario, baseline.plan
                outlines_of(Columns(day).legs, day.geometry)
                with heard():
                    plan_for(day, Request(from_plan=plan), new_run(1, stop=job.stop))

        if job.done and not self._is_warm:
            self._is_warm = True
            self._worker.submit(rehearse)
        # A solve leaves few objects in cycles, which the collector would ignore, but large ones.
        if job.done:
            self._worker.submit(gc.collect)
        else:  # the worker may be busy for long
            gc.collect()

    def close(self) -> None:
        """It waits only briefly for the solver, which cannot be stopped while it compiles."""
        self.stop()
        wait([self._worker.submit(lambda: None)], CLOSING_SECONDS)
        self._worker.shutdown(wait=False, cancel_futures=True)

    def _job_for(self, question: Question, baseline: Solved | None) -> Job:
        if len(question.events) > MOST_EVENTS:
            raise InputError(Problem(f"There are {MOST_EVENTS} events", "Remove one first"))
        if question.protect:
            protection(self.day, question.protect, None)
        kept = Request(drop_limits=question.drop_limits).kept_of(baseline and baseline.plan)
        with heard() as warned:
            changes = question.changes(self.day, kept.followed_by(self._settings))
        return Job(question, changes, warned, rebases=baseline is None)

    def _take_up(self, job: Job) -> None:
        if self.baseline and _asks_nothing(job, self.baseline):
            self._settle(job, self.baseline)
        else:
            self._begin(job)

    def _settle(self, job: Job, result: Solved) -> None:
        self.stop()
        job.done, job.answered, job.rebases = True, True, False
        self.result, self.job = result, job

    def _begin(self, job: Job) -> None:
        self.stop()
        self.job = job
        self._worker.submit(self._answer, job)

    def _answer(self, job: Job) -> None:
        try:
            if job is self.job and job.rebases:
                self._rebase(job)
            if job is self.job and self.baseline and not _asks_nothing(job, self.baseline):
                self._solve(job, self.baseline)
        except _SupersededError:
            pass
        except (InputError, NoPlanError) as error:
            job.failure = str(error)
        except Exception as error:  # the page must not wait for ever
            log.exception("a solve failed")
            job.failure = f"airslack failed, which is a bug ({type(error).__name__}: {error})."
        job.done = True
        if job is self.job:
            self.on_done()

    def _run(self, job: Job) -> Run:
        def show(progress: Progress) -> None:
            job.progress = progress
            if job is not self.job and progress.step != "compiling":  # the next needs that too
                raise _SupersededError

        limit = DEFAULT_TIME_LIMIT * max(1, len(Columns(self.day).flights) / USUAL_FLIGHTS)
        run = new_run(limit, on_progress=show, stop=job.stop)
        run.impatient = not job.thorough
        return run

    def _rebase(self, job: Job) -> None:
        """The baseline is not shown early, as every what-if would then start from a rough plan."""
        old = self.baseline
        request, start = Request(capacities=self._settings), old and old.plan
        if start:
            request = Request(capacities=start.summary.changes, now=start.summary.now)
            if start.summary.moved_flights is not None:  # it has issued windows to keep
                request = replace(request, from_plan=start)
        with heard() as warned:
            plan = plan_for(
                self.day, request, self._run(job), allow_overload=True, warm_start=start
            )
        job.warnings = [*job.warnings, *warned]
        new = self._solved(old.question if old else Question(), plan)
        with self._lock:
            if job is self.job:
                self.baseline = old if old and not _overtakes(plan, old.plan) else new
                job.rebases = False
                if self.result is old or _asks_nothing(job, self.baseline):
                    self.result = self.baseline
                job.answered = _asks_nothing(job, self.baseline)

    def _solve(self, job: Job, baseline: Solved) -> None:
        def take(plan: Plan) -> None:
            job.warnings = [*dict.fromkeys([*job.warnings, *warned])]
            self._take(job, plan)

        def take_and_pause(plan: Plan) -> None:
            """Drawing the page and searching would slow each other down."""
            job.shown.clear()
            take(plan)
            if not job.stop.is_set():
                job.shown.wait(min(run.elapsed, LONGEST_PAUSE))

        request, run = job.question.request(job.changes, baseline.plan), self._run(job)
        with heard() as warned:
            take(plan_for(self.day, request, run, allow_overload=True, on_plan=take_and_pause))

    def _take(self, job: Job, plan: Plan) -> None:
        if job.thorough and job.answered and self.result and not _overtakes(plan, self.result.plan):
            return
        result = self._solved(job.question, plan)
        with self._lock:
            if job is self.job:
                self.result, job.answered = result, True

    def _solved(self, question: Question, plan: Plan) -> Solved:
        rules = plan.rules(self.day)
        return Solved(next(self._results), question, plan, Traffic(rules, windows_of(plan, rules)))


def _asks_nothing(job: Job, baseline: Solved) -> bool:
    return job.question == baseline.question and job.changes == baseline.plan.summary.changes


def _still_answers(answer: Solved, job: Job) -> bool:
    """The day, or the settings that the workbench was started with, may have changed since."""
    then, now = answer.plan.summary.changes, job.changes
    same_rules = (then.settings, then.capacities) == (now.settings, tuple(now.capacities))
    return same_rules and answer.question == job.question and not answer.traffic.misfits


def _overtakes(new: Plan, old: Plan) -> bool:
    """A longer search begins afresh. Until it ends, only a cheaper plan is worth showing."""
    found, known = ((each.summary.overload, first_step_cost(each.summary)) for each in (new, old))
    return found < known if new.summary.stopped == "unfinished" else found <= known
