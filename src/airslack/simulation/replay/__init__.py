"""A day flown in a closed loop, with its recorded delays, under each policy."""
