"""What every other part needs: checked conversions, shared types and the operating system."""
