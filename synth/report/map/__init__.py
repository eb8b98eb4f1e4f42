"""Scenes as shapes: one geometry for the report, the notebook and the plot."""

from .sheets import Sheet, View, atlas

__all__ = ["Sheet", "View", "atlas"]
