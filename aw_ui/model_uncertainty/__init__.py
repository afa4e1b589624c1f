"""Model uncertainty: what a wrong parameter does. Start at pages/model_uncertainty.py.

`parameters` has the ranking and the map, `decisions` has the stopping problem of Theorem 8.1, and
`figures` draws both. None of the three needs Streamlit. `view` shows the first, and
`decision_view` the second. For the worst model, `contracts` has the rewards, `worst_scene` the
numbers and charts, and `worst_view` the tab.
"""
