"""The errors that users are meant to read; anything else is a bug."""


class ConVRPTWError(Exception):
    """Base class. The message is short and names the cause, so no traceback is needed."""


class InputError(ConVRPTWError, ValueError):
    """A file, an instance or a setting cannot be used as given."""


class SolverError(ConVRPTWError):
    """A solver refused the instance, or ended without a valid plan."""
