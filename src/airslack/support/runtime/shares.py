"""How a solve's time is shared out. Each share is of what is left when its part begins."""

# The steps. The last one takes all that is left, and what it does not use goes back to the others.
LEAST_OVERLOAD, DELAY_COST, MOVED_WINDOWS = 0.5, 0.72, 0.7
# With less than these seconds left, an iteration on a large day would not get beyond setting up.
SETTING_UP_PER_FLIGHT = 2e-5

# In an iteration. With one thread, its two searches take turns.
OVERLOAD_SIMPLEX, FIRST_PROOF, MULTIPLIERS, FIRST_TURN = 0.4, 0.3, 0.6, 0.5

# On the road to a proof.
COLUMN_GENERATION, DIVE, RESTRICTED_MASTER, QUICK_CLOSING, CLOSING = 0.7, 0.8, 0.8, 0.3, 0.7

# Annealing leaves the rest for clearing overloads and polishing. Trading leaves it for mending.
ANNEALING, WIDENING, TRADING, CROSSOVER = 0.97, 0.96, 0.65, 0.4

# With a slack, step 1 ends for good, as it sets the budget. Spending leaves time to fit to that.
BEFORE_SLACK, SPENDING = 0.3, 0.85

# The other methods.
FAST_DELAY_COST, FAST_TIES, MILP_STEP = 0.6, 0.4, 0.5

# These are of the whole limit.
OVERTIME = 0.015  # by which a part may run over, to finish a plan that would otherwise be lost
FINISHING, MOST_FINISHING = 0.2, 0.5  # left for totalling and checking the plan
# The seconds that this takes for each window, on a fast machine and on a slow one.
FINISHING_PER_WINDOW = 3e-6, 8e-6
# A command also starts and ends Python, which our clock does not see, and explains and writes.
COMMAND_SECONDS, WRITING_PER_FLIGHT = 0.3, 5e-5


def finishing(time_limit: float, windows: int, limits: int, issued: bool) -> float:
    """Whoever has a slow machine gives it longer, so the limit hints at what to leave.

    `limits` is the most that count a window at once. `issued` windows are as wide as can be
    already, and all others have yet to be widened.
    """
    work = windows * ((1 + max(1, limits)) / 2 if issued else 0.3 + max(1, limits))
    least, most = (work * seconds for seconds in FINISHING_PER_WINDOW)
    return min(max(least, FINISHING * time_limit), most, MOST_FINISHING * time_limit)
