"""Saying where an error happened."""

from collections.abc import Iterator
from contextlib import contextmanager

from cellfree._own.tracebacks import is_from_own_code


@contextmanager
def blaming(place: str) -> Iterator[None]:
    """Put the place before the message of a ValueError, and in a note on any other exception."""
    try:
        yield
    except Exception as error:
        if isinstance(error, ValueError) and len(error.args) == 1 and not is_from_own_code(error):
            error.args = (f"{place}: {error}",)
        else:
            error.add_note(f"in {place}")
        raise
