"""The exceptions of the package."""


class SpinmarkError(RuntimeError):
    """The program failed. The text is its own message."""


class InputError(SpinmarkError, ValueError):
    """The program refused its input, and changed nothing."""


class Stopped(SpinmarkError):
    """The run stopped early with its work saved. The same call continues it."""
