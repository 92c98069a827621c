"""Experimental variograms, variogram models, their text, and fitting."""
