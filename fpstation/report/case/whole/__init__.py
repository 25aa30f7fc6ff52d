"""The report of a whole case: each mark and its outcome, then the comparisons."""
