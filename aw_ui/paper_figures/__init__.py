"""The numbers behind Paper figures."""
