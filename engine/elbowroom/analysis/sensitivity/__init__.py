"""Studies of a whole run, which take many searches and fill in gradually.

`study.py` says what a study is, and `slices.py` how one is advanced. Each study's module also decides what its
searches prove, so that whoever shows a study has only to word the verdicts.

The jobs map has four: `pair_costs.py` is the study, `pair_program.py` and `swaps.py` spare it most searches, and
`cost_map.py` has its verdicts.
"""
