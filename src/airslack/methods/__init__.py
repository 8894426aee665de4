"""The ways to plan a scenario. Each module offers `solve(scenario, run)`."""

METHODS = ("joint", "milp", "fast", "fpfs")
DEFAULT_TIME_LIMIT = 120.0
