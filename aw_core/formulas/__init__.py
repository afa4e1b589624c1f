"""From text to a tree, and what can be done with a tree. A user's text is never run.

Start with `expression`, the tree, and `operations`, the one table of what its nodes can be.

Reading: `tokens` cuts the text with the words of `vocabulary`, `parser` builds the tree, and
`guards` lets its indicators switch terms off. `equations` takes a whole SDE apart first, `delays`
refuses a state at another time, and `ambiguities` finds what may have been meant otherwise.
Using: `calculus` differentiates, `latex` typesets, and `remedies` says how to mend a domain.
"""
