"""Samplers for the published model. Start at `engine`."""
