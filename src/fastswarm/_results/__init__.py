"""What a run found, and its tables."""
