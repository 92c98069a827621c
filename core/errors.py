"""The errors that Krigwell raises. Each message names the cause and the remedy."""


class KrigwellError(Exception):
    """Base of every error that is the user's to fix."""


class InputError(KrigwellError):
    """The data or a setting cannot be used."""


class ModelError(KrigwellError):
    """A variogram model cannot be read, fitted or used."""


class LimitError(KrigwellError):
    """The request is larger than a stated limit."""


class OutputError(KrigwellError):
    """An output cannot be written."""


class ClusterError(KrigwellError):
    """The Dask cluster cannot be used."""


class Cancelled(KrigwellError):
    """The user stopped the work."""

    def __init__(self, message: str = "Cancelled. No output was written.") -> None:
        super().__init__(message)
