"""The documented home of `plot` and `save_plot`."""

from ..plots.drawing import plot, save_plot

__all__ = ["plot", "save_plot"]
