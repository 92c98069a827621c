"""Whole jobs, from checked inputs to written outputs. The algorithms and the command share them."""
