"""Tables of capacities, drawn storms and FAA advisories, made into a scenario's changes."""
