"""Interpolators, and the gridding and cross-validation that serve them all."""
