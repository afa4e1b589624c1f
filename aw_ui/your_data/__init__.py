"""Your data: a series to fit, or two sets of paths to compare. Start at pages/your_data.py.

For a series, `source` gets it, `preview` looks into its file, `series` holds it, `candidates` fits
it, `outlook` follows the fit over horizons, and `series_view` shows it.
For paths, `path_files` gets them, `bundles` compares them and `paths_view` shows them. `figures`
draws for both, and `uploads` holds a user's files and asks what they leave open.
"""
