"""Checks, errors, files, text and progress, for every other package."""
