"""Array type names."""

from __future__ import annotations

import numpy as np

# The names tell the reader the element type. The checker is not told it, since numpy 1 and 2 infer it differently.
Floats = np.ndarray
Ints = np.ndarray
Bools = np.ndarray
Texts = np.ndarray
