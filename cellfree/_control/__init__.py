"""What power control shares in both directions."""
