"""Measures how well the system works on pairs of known source."""
