"""The warning about doubtful input."""


class InputWarning(UserWarning):
    """A file or a setting was read on an assumption, has no effect, or is implausible."""
