"""Finds, with no minutia marked, where a photograph's ridges run in step with a print's."""
