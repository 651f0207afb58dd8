"""The exceptions and the warning that pysizing raises."""


class InputError(ValueError):
    """An input cannot be used. The message names the value and the cure."""


class InfeasibleError(ValueError):
    """No system meets the target. The message says what would help."""


class DataWarning(UserWarning):
    """The data can be used, but has a fault that may make the answer wrong."""
