"""Made-up scenarios: the paper's grids, and national days."""
