"""Which of a plan's critical flights are so in every plan as good."""
