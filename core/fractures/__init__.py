"""Fracture orientations, sets, simulated networks and their connectivity."""
