"""The adapted Wasserstein distance between two samples of paths."""
