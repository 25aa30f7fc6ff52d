"""Estimates the models' parameters and the calibrations from pairs of known source."""
