"""The `ridges` model: minutiae, and the ridges under each likely alignment. Start at `run`."""
