"""Choosing a solver by name, and running it so that the time limit and Ctrl-C keep its best answer."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from time import perf_counter
from typing import NamedTuple, TypeVar

from synth_evaluators import watch
from synth_evaluators.model import InputError, LimitError
from synth_evaluators.model.errors import suggestion

from . import pulp_solvers
from .model import HIGHSPY_REMEDY, Backend, Job, Model, Reply, common_unit
from .or_tools import ENGINES, OrTools

Value = TypeVar("Value")

_ALIASES = {"cbc": ("PULP_CBC_CMD", "COIN_CMD"), "glpk": ("GLPK_CMD", "PYGLPK")}
_POLL_SECONDS = 0.05
_GRACE_SECONDS = 2.0  # for a solver to reply, once told to stop
# The loosest defaults among the solvers: how far from whole a number may be, and how small a gain is dropped.
_COARSE_WHOLENESS = 1e-5
_COARSE_GAIN = 1e-7


class Answer(NamedTuple):
    values: list[float] | None
    bound: float  # no solution has a lower objective: infinite when there is none, or nothing is known
    finished: bool  # the values are the best that the solver's tolerances can tell, or there are none
    doubted: bool = False  # the solver says that it finished, and cannot be believed


class Solver:
    def __init__(self, name: str | None = None) -> None:
        self._backend = _backend_named(name)
        self._default = OrTools()
        self._interrupted = False
        self.name = self._backend.name
        self.building_seconds = 0.0
        self.solving_seconds = 0.0

    def require(self, *, fractions: bool = False, integers: bool = False) -> None:
        """Refuse a solver that would silently solve another problem."""
        if fractions and not self._backend.takes_fractions:
            problem = f"{self.name} has whole-number variables only, and --split needs fractions"
        elif integers and not self._backend.takes_integers:
            problem = f"{self.name} has no whole-number variables, and this model needs them"
        else:
            return
        raise InputError(problem, "Choose another solver, or leave this out", place="--solver")

    def check(self) -> None:
        """Raise a Ctrl-C that came during a solve, now that its answer has been used, or the time limit."""
        if self._interrupted:
            raise KeyboardInterrupt
        watch.check_time()

    @contextmanager
    def within(self, seconds: float) -> Iterator[None]:
        """Give a step its own time limit, which ends that step alone."""
        with suppress(watch.OutOfTime), watch.time_limit(seconds):
            yield
        if self._interrupted:
            raise KeyboardInterrupt

    def solve(
        self,
        model: Model,
        start: Mapping[int, float] | None = None,
        nodes: int | None = None,
        allowance: float = 0.0,
    ) -> Answer:
        """With an allowance, it may stop that far above its bound."""
        self.check()
        if model.contradictory or not model.variables:
            return _answer(model, Reply(None if model.contradictory else [], finished=True))
        backend = self._backend if self._backend.takes_fractions or all(model.whole) else self._default
        started = perf_counter()
        allowance *= any(model.whole)
        reply = self._awaited(
            backend, Job(model, start, watch.seconds_left(), nodes, allowance / model.scale)
        )
        self.building_seconds += started - model.unbilled_since
        model.unbilled_since = perf_counter()
        self.solving_seconds += model.unbilled_since - started
        answer = _answer(model, reply, coarse=backend.coarse)
        if allowance and answer.finished and answer.values is not None:
            stated = _answer(model, reply._replace(finished=False)).bound
            return Answer(answer.values, min(answer.bound, max(stated, answer.bound - allowance)), False)
        return answer

    def _awaited(self, backend: Backend, job: Job) -> Reply:
        """Python hears Ctrl-C only between its own instructions, so the solver gets another thread."""
        future: Future[Reply] = Future()
        threading.Thread(target=_fulfil, args=(future, backend, job), daemon=True).start()
        try:
            while not future.done() and watch.seconds_left() > -_GRACE_SECONDS:
                wait([future], _POLL_SECONDS)
        except KeyboardInterrupt:
            self._interrupted = True
            for _ in range(round(_GRACE_SECONDS / _POLL_SECONDS)):
                backend.stop()  # a solver that is only starting can miss the first
                wait([future], _POLL_SECONDS)
        if not future.done() or (self._interrupted and future.exception()):
            return Reply(None, finished=False)
        if error := future.exception():
            raise LimitError(f"the solver {backend.name} failed: {error}", "Try another --solver") from error
        return future.result()


def in_overtime(work: Callable[..., Value], *arguments: object) -> Value:
    """Do work in overtime: an answer that came in time must still be scored."""
    with watch.finishing():
        return work(*arguments)


def _fulfil(future: Future[Reply], backend: Backend, job: Job) -> None:
    try:
        future.set_result(backend.run(job))
    except Exception as error:
        future.set_exception(error)


def _answer(model: Model, reply: Reply, *, coarse: bool = False) -> Answer:
    values = reply.values
    if values is not None:
        values = [round(value) if whole else value for value, whole in zip(values, model.whole, strict=True)]
    if reply.finished and values is None:
        return Answer(None, math.inf, True)
    if reply.finished and values is not None:
        best = model.objective.at(values)
        return Answer(values, best - _unseen_gain(model, best) if coarse else best, True)
    bound = -math.inf if reply.bound is None else model.objective.constant + reply.bound * model.scale
    return Answer(values, bound, False, reply.doubted)


def _unseen_gain(model: Model, best: float) -> float:
    """How much a coarse solver can have missed: nothing, if the objective moves in larger steps than that."""
    terms = model.objective.terms
    if not terms or not any(model.whole[each] for each in terms):
        return 0.0  # fractions are not promised to be that exact
    gain = _COARSE_WHOLENESS * max(map(abs, terms.values()))
    gain += _COARSE_GAIN * (model.scale + abs(best - model.objective.constant))
    steps = all(model.whole[each] for each in terms) and common_unit(terms.values()) > gain
    return 0.0 if steps else gain


def _backend_named(name: str | None) -> Backend:
    if name is None:
        return OrTools()
    wanted = _folded(name)
    if engine := next((each for each in ENGINES if _folded(each) == wanted), None):
        return OrTools(engine)
    spellings = {wanted, f"{wanted}cmd", *map(_folded, _ALIASES.get(wanted, ()))}
    installed = pulp_solvers.installed()
    if found := next((each for each in installed if _folded(each) in spellings), None):
        return pulp_solvers.PulpSolver(found)
    if wanted == "highs" and find_spec("highspy") is not None:
        raise InputError("highspy is installed, but cannot be loaded", HIGHSPY_REMEDY, place="--solver")
    choices = [*ENGINES, *installed]
    remedy = f"choose from {', '.join(choices)}"
    if any(_folded(each) in spellings for each in pulp_solvers.known()):
        raise InputError(
            f"PuLP does not find {name!r} on this machine", f"Install it, or {remedy}", place="--solver"
        )
    hint = suggestion(name, choices)
    raise InputError(f"there is no solver named {name!r}", f"{hint}C{remedy[1:]}", place="--solver")


def _folded(name: str) -> str:
    return "".join(filter(str.isalnum, str(name).casefold()))
