"""The numbers behind Transformations."""
