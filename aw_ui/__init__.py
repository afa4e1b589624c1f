"""The Streamlit side: shared widgets, the cache, links and the command line. None is public."""
