"""Pages and figures that show a plan, a replay or the paper's experiments."""
