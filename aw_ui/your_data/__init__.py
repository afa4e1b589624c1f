"""The numbers behind Your data."""
