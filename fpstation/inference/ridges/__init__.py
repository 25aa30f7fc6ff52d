"""The `ridges` model: the elastic model, and the ridges under each likely alignment."""
