"""Results in, Plotly figures out. Labels use Unicode, since Plotly gets no LaTeX here."""
