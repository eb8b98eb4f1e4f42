"""Where the management stations go, alone or together with links."""

from .baseline import baseline_design

__all__ = ["baseline_design"]
