"""Methods, and their optional parts."""
