"""Zones that lie on each other, built from one surface and thicknesses."""
