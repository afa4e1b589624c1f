"""The numbers behind Explore."""
