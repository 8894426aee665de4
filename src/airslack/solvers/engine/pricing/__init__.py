"""The pricing subproblem: the best windows for one rotation, given a price on each block."""
