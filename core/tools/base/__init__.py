"""What a tool is written against: the `Form` that it declares on, and the `Call` that it runs with."""

from .call import Call, Results, Tool
from .form import Form, Parameter

__all__ = ["Call", "Form", "Parameter", "Results", "Tool"]
