"""Noise, the transformation G, the schemes and the compiled kernel."""
