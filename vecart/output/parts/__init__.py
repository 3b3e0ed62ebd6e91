"""What goes to the bench with loose pieces: their numbers, a key or a pattern, and a list."""
