"""Fitting a variogram model to samples."""

from .fit import Fit, fit_model
from .settings import FitSettings, Method

__all__ = ["Fit", "FitSettings", "Method", "fit_model"]
