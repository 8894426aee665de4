"""Flying a day: a fixed plan under scatter, or a replay with a live planner."""
