"""Questions that take many comparisons: many trees, ties, chance and the penalty."""
