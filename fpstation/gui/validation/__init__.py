"""Validation in the window: test the system on known-source pairs, and fit a calibration."""
