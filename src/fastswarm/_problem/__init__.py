"""What is searched: the bounds and the constraints."""
