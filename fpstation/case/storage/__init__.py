"""A case on disk: its rows, its SQLite file, and the guard that allows it one writer."""
