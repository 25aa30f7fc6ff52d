"""Scores a list of pairs: on all cores or a cluster, in flat memory, and resuming after a kill."""
