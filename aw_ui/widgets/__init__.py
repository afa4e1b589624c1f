"""The frame and the controls that every page uses.

Start at `layout`, which draws a page's menu, sidebar and tabs. A view then shows a setting with
`controls`, computes through `cached`, and draws with `charts` and `messages`. `slider` makes charts
follow the hand, and `frontend` holds the style and all that relies on Streamlit's insides.
"""
