"""What a user has chosen, its limits, and its links. Nothing here draws."""
