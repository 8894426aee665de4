"""Running many tasks in local processes or on a cluster, with a journal to resume from."""
