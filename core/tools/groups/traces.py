"""The traces group: fractures that are mapped as lines."""

from ..base import Form


def declare_snap(form: Form, advanced: bool = False) -> None:
    tip = (
        "A line that stops this short of another, or runs this far past it, ends on it. Unset, it is about a "
        "thousandth of the median length."
    )
    form.distance("SNAP", "Snapping distance", tip, advanced=advanced)
