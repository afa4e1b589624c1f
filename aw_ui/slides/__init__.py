"""Live figures: charts with their slider, in one HTML file that needs no server and no network.

`document.py` makes the file from a page's `Sheet` and the live slider's frames, and `player.js`
plays it. `markup.py` typesets its words, and `lecture.py` writes one for each step of the tour.
"""
