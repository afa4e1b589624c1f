"""Do the slow work of every tab's first visit before anyone asks for it.

A `visitor` is a process of low priority that opens tabs without a browser. That leaves compiled
code on disk. It hands its results and the names of its imports to the server, whose side is
`background`. The server so compiles and computes nothing, and users keep its interpreter.
"""
