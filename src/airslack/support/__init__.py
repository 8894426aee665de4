"""What every part needs: errors, wording, times, checks of arguments, and the clock."""
