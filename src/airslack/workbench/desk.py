"""A day in memory, the question asked of it, and one solve at a time that answers it."""

import gc
import logging
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

from airslack.analysis.traffic import Traffic
from airslack.model.changes import Changes
from airslack.model.scenario import Columns, Scenario
from airslack.model.summary import first_step_cost
from airslack.plan import Plan, windows_of
from airslack.planning.no_worse import protection
from airslack.planning.request import Request
from airslack.planning.solving import new_run, plan_for
from airslack.solvers.methods import DEFAULT_TIME_LIMIT
from airslack.support.errors import InputError, NoPlanError, Problem
from airslack.support.runtime.run import Progress
from airslack.workbench.question import Question, heard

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
        result: The newest answer, which is to an earlier question while a job runs or if it failed.
        variants: Results that were kept, with their names, by their numbers.
    """

    def __init__(self, day: Scenario, plan: Plan | None, settings: Mapping[str, Any]) -> None:
        self.day, self._settings = day, Changes(dict(settings))
        self.baseline: Solved | None = None
        self.result: Solved | None = None
        self.variants: dict[int, tuple[str, Solved]] = {}
        self.numbers, self._results = count(1), count(1)
        self._lock, self._worker = threading.RLock(), ThreadPoolExecutor(1, "solver")
        self._is_warm = plan is None
        self.job = Job(Question(now=plan.summary.now if plan else None), done=True)
        if plan is None:
            self._begin(Job(self.job.question))
        else:
            traffic = Traffic.of(day, plan)
            self.baseline = self.result = Solved(0, self.job.question, plan, traffic)
            self.ask(lambda question: question)

    def ask(self, change: Callable[[Question], Question]) -> None:
        """Change the question, and begin to answer it.

        Raises:
            InputError: The new question cannot be asked. The old one then stands.
        """
        with self._lock:
            if (baseline := self.baseline) is None:
                raise InputError(Problem("The first plan is not ready", "Try again once it is"))
            question, kept = change(self.job.question), baseline.plan.summary.changes
            if len(question.events) > MOST_EVENTS:
                raise InputError(Problem(f"There are {MOST_EVENTS} events", "Remove one first"))
            if question.protect:
                protection(self.day, question.protect, None)
            with heard() as warned:
                changes = question.changes(self.day, kept.followed_by(self._settings))
            job = Job(question, changes, warned)
            if question == baseline.question and changes == kept:
                self._settle(job, baseline)
                return
            self._begin(job)
        if changes.capacities != kept.capacities:
            job.overloads = Traffic(changes.apply(self.day), baseline.traffic.windows).overloads()

    def search_longer(self) -> None:
        with self._lock:
            job = self.job
            known = job.question, job.changes, job.warnings[:]
            self._begin(Job(*known, True, job.answered, overloads=job.overloads))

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

    def _settle(self, job: Job, result: Solved) -> None:
        self.stop()
        job.done = job.answered = True
        self.result, self.job = result, job

    def _begin(self, job: Job) -> None:
        self.stop()
        self.job = job
        self._worker.submit(self._answer, job)

    def _answer(self, job: Job) -> None:
        try:
            if job is self.job:
                self._solve(job)
        except _SupersededError:
            pass
        except (InputError, NoPlanError) as error:
            job.failure = str(error)
        except Exception as error:  # the page must not wait for ever
            log.exception("a solve failed")
            job.failure = f"airslack failed, which is a bug ({type(error).__name__}: {error})."
        job.done = True

    def _solve(self, job: Job) -> None:
        def show(progress: Progress) -> None:
            job.progress = progress
            if job is not self.job and progress.step != "compiling":  # the next needs that too
                raise _SupersededError

        def take(plan: Plan) -> None:
            job.warnings = [*dict.fromkeys([*job.warnings, *warned])]
            self._take(job, plan)

        def take_and_pause(plan: Plan) -> None:
            """Drawing the page and searching would slow each other down."""
            job.shown.clear()
            take(plan)
            if not job.stop.is_set():
                job.shown.wait(min(run.elapsed, LONGEST_PAUSE))

        request = Request(capacities=self._settings)
        if self.baseline:
            request = job.question.request(job.changes, self.baseline.plan)
        limit = DEFAULT_TIME_LIMIT * max(1, len(Columns(self.day).flights) / USUAL_FLIGHTS)
        run = new_run(limit, on_progress=show, stop=job.stop)
        run.impatient = not job.thorough
        # The baseline is not shown early, as every what-if would then start from a rough plan.
        on_plan = take_and_pause if self.baseline else None
        with heard() as warned:
            take(plan_for(self.day, request, run, allow_overload=True, on_plan=on_plan))

    def _take(self, job: Job, plan: Plan) -> None:
        if job.thorough and job.answered and self.result and not _overtakes(plan, self.result.plan):
            return
        rules = plan.rules(self.day)
        traffic = Traffic(rules, windows_of(plan, rules))
        with self._lock:
            if job is self.job:
                result = Solved(next(self._results), job.question, plan, traffic)
                self.baseline, self.result = self.baseline or result, result
                job.answered = True


def _overtakes(new: Plan, old: Plan) -> bool:
    """A longer search begins afresh. Until it ends, only a cheaper plan is worth showing."""
    found, known = ((each.summary.overload, first_step_cost(each.summary)) for each in (new, old))
    return found < known if new.summary.stopped == "unfinished" else found <= known
