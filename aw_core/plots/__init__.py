"""Results in, Plotly figures out. Labels use Unicode, since Plotly gets no LaTeX here.

Start with `style`, the colours and marks that every figure is made of. `results` picks the figure
that each result's `plot` gives, and `export` saves any figure as CSV, HTML or an image.
"""
