"""The slider that charts follow while it is held.

`slider.js` is the control. When a hand comes near it, `frames.py` computes the page at a few of
its values, and `frames.js` draws what `reel.js` finds between those. On release the page is
computed as usual.
"""
