"""The joint method: bounds, heuristics and exact searches around one pricing kernel."""
