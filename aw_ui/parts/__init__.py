"""Parts of single pages, in a folder named after each page's script."""
