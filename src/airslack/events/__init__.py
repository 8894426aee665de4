"""What `--capacities` takes: tables, drawn storms and FAA advisories, made into plain rows."""
