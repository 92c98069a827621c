"""One kriging engine: ordinary, simple and universal, for points and blocks, in 2D and 3D."""

from .anamorphosis import Logarithm, NormalScores
from .method import Kriging
from .polygons import krige_polygons
from .transformed import TransformedKriging

__all__ = ["Kriging", "Logarithm", "NormalScores", "TransformedKriging", "krige_polygons"]
