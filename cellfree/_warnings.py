"""Warnings that come before a solve."""


class InputWarning(UserWarning):
    """A file or a setting was read on an assumption, has no effect, or is implausible."""


class CostWarning(UserWarning):
    """The work that is about to start will take minutes or more."""
