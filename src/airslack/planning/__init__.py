"""From what a user asks of a day to a checked plan."""
