"""One kriging engine: ordinary, simple and universal, for points and blocks, in 2D and 3D."""

from .method import Kriging

__all__ = ["Kriging"]
