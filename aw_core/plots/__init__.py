"""Results in, Plotly figures out. Labels use Unicode, since Plotly gets no LaTeX here.

Start with `style`, the colours and marks that every figure is made of. `pairs` draws a coupling of
finite processes, and `export` saves any figure as CSV, HTML or an image.
"""
