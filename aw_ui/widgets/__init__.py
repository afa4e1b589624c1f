"""The frame and the controls that every page uses."""
