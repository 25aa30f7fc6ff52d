"""Searches a collection of prints for one mark: every print is screened, and the best weighed."""

from fpstation.batch.search.run import Candidate, SearchResult, search

__all__ = ["Candidate", "SearchResult", "search"]
