"""The numbers behind Schemes."""
