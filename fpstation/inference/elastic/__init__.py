"""Samplers for the elastic model. Start at `engine`."""
