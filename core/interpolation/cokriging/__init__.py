"""Ordinary cokriging with one secondary variable, on kriging's own systems."""
