"""Natural neighbour interpolation with Sibson's weights."""

from .surface import NaturalNeighbour

__all__ = ["NaturalNeighbour"]
