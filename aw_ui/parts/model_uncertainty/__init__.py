"""Parts of Model uncertainty."""
