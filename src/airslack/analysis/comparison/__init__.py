"""Two plans side by side: the tables of what differs, and their story."""
