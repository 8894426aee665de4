"""Questions that take many solves: advice, trade-offs, critical flights and experiments."""
