"""The parameters of the `ridges` model."""
