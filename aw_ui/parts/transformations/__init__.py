"""Parts of Transformations."""
