"""Gaussian fields in 2D as sums of waves, for ensembles in which the model and the trend vary."""
