"""Learning more about a day by solving or flying it again."""
