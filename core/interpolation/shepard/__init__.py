"""Renka's modified Shepard method (ACM algorithm 660)."""

from .settings import Shepard

__all__ = ["Shepard"]
