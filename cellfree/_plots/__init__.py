"""Figures that fit an IEEE column."""
