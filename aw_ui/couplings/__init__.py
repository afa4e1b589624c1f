"""The numbers behind Couplings."""
