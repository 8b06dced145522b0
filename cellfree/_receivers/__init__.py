"""Receivers: a file per combining scheme, behind the interface in `interface`."""
