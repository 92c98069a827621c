"""Array type names."""

from __future__ import annotations

from typing import Any

import numpy as np

# The names tell the reader the element type. The checker is not told it, since numpy 1 and 2 infer it differently.
Floats = np.ndarray[Any, Any]
Ints = np.ndarray[Any, Any]
Bools = np.ndarray[Any, Any]
Texts = np.ndarray[Any, Any]
