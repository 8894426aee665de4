"""Many scenarios solved into one table: a user's own study, and the paper's experiments."""
