"""What a design must meet. docs/development.md shows how to add a constraint."""

from ..problem import Constraint
from .carry import Carry
from .choices import Choices, with_choices
from .limits import Budget, Count, Removal
from .slas import Slas, covers_are_the_ilp
from .survival import Survival
from .target import Target

__all__ = [
    "Budget",
    "Carry",
    "Choices",
    "Count",
    "Removal",
    "Slas",
    "Survival",
    "Target",
    "constraints_for",
    "covers_are_the_ilp",
    "with_choices",
]


def constraints_for(
    *,
    add: int | None = None,
    budget: float | None = None,
    target_loss: float | None = None,
    remove: int = 0,
    survive: str | None = None,
    carry: str | None = None,
    meet_slas: bool = False,
) -> tuple[Constraint, ...]:
    asked = (
        Removal(remove) if remove else None,
        None if add is None else Count(add),
        None if budget is None else Budget(budget),
        None if survive is None else Survival(survive),
        None if carry is None else Carry(carry),
        Slas() if meet_slas else None,
        None if target_loss is None else Target(target_loss),
    )
    return tuple(each for each in asked if each is not None)
