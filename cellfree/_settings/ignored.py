"""Warnings about settings that have no effect."""

from cellfree._settings.declared import changed
from cellfree._settings.setting import Settings


def ignored_by(model: str, unread: Settings) -> list[str]:
    """A default is nobody's choice, so only the settings that were changed get a warning."""
    return [f"{name} has no effect with {model}" for name in changed(unread)]
