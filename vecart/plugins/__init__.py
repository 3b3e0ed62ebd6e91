"""vecart inside other programs."""
