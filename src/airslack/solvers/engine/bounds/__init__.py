"""Lower bounds: relaxations of the capacity rows."""
