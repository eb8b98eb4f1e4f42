"""Why a search found no design that meets the request."""

from synth_evaluators.model import LimitError, SynthError, UnreachableError

from .run import Run


def no_design_error(run: Run, stopped: str) -> SynthError:
    if stopped in ("time limit", "interrupted"):
        return LimitError(f"the search stopped ({stopped}) before it met the request", "Give it more time")
    return UnreachableError(
        "no design meets the request", "Raise --add or --budget, or offer more candidates"
    )
