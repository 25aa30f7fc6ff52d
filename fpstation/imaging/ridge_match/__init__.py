"""Reads the ridges of an image for the `ridges` model, with classical filters only."""
