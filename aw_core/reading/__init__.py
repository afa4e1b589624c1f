"""Read files as people save them. Start at `api.read_series` or `paths.read_paths`.

A file takes six steps:

1. `source`: a path, an open file or bytes, within the limits, and as text if it is text.
2. `tables`: text becomes a `Table` of cells, which are all still text. So does a sheet, in
   `workbooks`, once `workbook_limits` has measured it.
3. `series_layout` or `path_layout`: which cells are data, and which are titles and labels.
4. `reshaping`, for a series: `row_series`, `long_tables`, mixed `periods` and months across become
   `selections`, which are columns beside their times. `columns` finds these in an upright table.
   Before that, `pivots` fills in labels that are written only once.
5. `numbers` and `times`: cells become values and an index. `dates` reads written dates for `times`.
6. `series` or `paths`: the result, oldest first.

`series.overview(content, **answers)` reads a file once, and gives a dict of all its series, by the
names that `column=` takes, for the app to draw small. A series that cannot be read is empty. Only a
fault or a question of the whole file, such as its sheet, is raised.

All steps share `cells`, which holds the table, and `spellings`, the patterns of numbers and dates.
Each appends to one list of notes what it skipped or assumed. What the file leaves open is not
guessed: an `Ambiguous` error asks. Only `api` and `source` may load with `aw_core`, since the rest
need pandas or Arrow.
"""
