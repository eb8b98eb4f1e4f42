"""The sums of a model that all its commodities share."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ..instance import Instance
from ..model import Model
from ..route_graphs import Step


def new_terms() -> dict[int, float]:
    return defaultdict(float)


@dataclass
class Sums:
    """The model, and the sums to which every commodity adds its terms."""

    model: Model
    instance: Instance
    present: Mapping[int, int]  # the variable of each link that a design may lack
    left_out: dict[int, int] = field(default_factory=dict)  # each flow's variable: the share not carried
    loads: dict[int, dict[int, float]] = field(default_factory=lambda: defaultdict(new_terms))  # by row
    base_loads: dict[int, float] = field(default_factory=new_terms)
    hazard: dict[int, float] = field(default_factory=new_terms)
    base_hazard: float = 0.0

    def add_flow(self, index: int, ends: Iterable[int], *, whole: bool) -> int:
        """The flow's variable, with what it costs at these ends wherever it goes."""
        instance, flow = self.instance, self.instance.flows[index]
        left_out = self.model.variable(f"left_out_f{index}", 0 if instance.carry_all else 1, whole=whole)
        self.left_out[index] = left_out
        for row in {row for end in ends for row in instance.node_rows[end]}:
            self.base_loads[row] += flow.rate
            self.loads[row][left_out] -= flow.rate
        hazard = flow.rate * instance.copies(flow) * instance.end_hazard(flow)
        self.base_hazard += hazard
        self.hazard[left_out] -= hazard
        return left_out

    def add_to_links(self, variables: Mapping[Step, int], rate: float) -> None:
        for step, variable in variables.items():
            for arc in map(self.instance.arcs.__getitem__, step.arcs):
                self.hazard[variable] += rate * arc.hazard
                for row in arc.rows:
                    self.loads[row][variable] += rate

    def need_links(self, users: Mapping[int, Mapping[int, float]], most: float) -> None:
        """A link that a design lacks carries nothing."""
        for link, terms in users.items():
            if link in self.present:
                self.model.at_most("built", {**terms, self.present[link]: -most}, 0)
