"""What a user has chosen, its limits, and its links. Nothing here draws.

Start at `scenario`, the one value that holds every setting, and at `pages`, which declares the
pages and their tabs. `kinds` gives each setting its limits, `links` spells a scenario as a link
with the defaults in `frozen`, and `state` keeps it in the session.
"""
