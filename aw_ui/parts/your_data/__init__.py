"""Parts of Your data."""
