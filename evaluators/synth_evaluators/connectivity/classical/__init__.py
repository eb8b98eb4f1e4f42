"""The classical methods: minimal paths or cuts, turned into a sum of disjoint products."""

from .methods import Expansion, cuts_loss, expand_cuts, expand_paths, paths_loss

__all__ = ["Expansion", "cuts_loss", "expand_cuts", "expand_paths", "paths_loss"]
