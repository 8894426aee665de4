"""The live planner: it follows a day as it is flown, and issues windows or slots."""
