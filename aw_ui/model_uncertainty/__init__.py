"""The numbers behind Model uncertainty."""
