"""Closures of a top surface: where buoyant fluids gather, and where they spill."""
