"""What can be read off a plan without solving again."""
