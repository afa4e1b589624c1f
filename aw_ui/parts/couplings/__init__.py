"""Parts of Couplings."""
