"""Readers of users' files: a file per format."""
