"""The map from a raw figure to a bounded likelihood ratio, its file, and the verbal scale."""
