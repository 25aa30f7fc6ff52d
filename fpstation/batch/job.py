"""The earlier name of `recipe`, until its last callers have moved."""

from fpstation.batch.recipe import Score, ScoringRecipe

__all__ = ["Score", "ScoringRecipe"]
