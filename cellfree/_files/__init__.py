"""Readers of users' files, and writers of files for them."""
