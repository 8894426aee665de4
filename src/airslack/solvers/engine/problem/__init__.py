"""The problem as the engine sees it: flat arrays and objectives."""
