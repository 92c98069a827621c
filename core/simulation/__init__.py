"""Realizations: sequential Gaussian and indicator simulation, direct sampling, and their summaries."""
