"""The solvers, and what they share.

A `Task` (`task.py`) asks for the best so many plans that match some criteria. A `Solver` (`protocol.py`) works on it a
step at a time. It offers plans to a `SolutionPool` (`pool.py`), which keeps the best, and returns a dual bound: a rank
that no plan outside the pool is ahead of. The pool's last plan is its cutoff. Once the bound has fallen to the cutoff,
the pool is complete.

| Solver | Wins where |
|---|---|
| `lagrangian/` | The problem is plain, and so falls into a knapsack for each agent (`knapsack_form.py`) |
| `flow/` | All sizes are equal |
| `packing/` | Neither a job's value nor its size depends on its agent |
| `linear/` | There are limits, rules or constraints, which take an integer program (`task_form.py`) |
| `highs.py` | Only the first plan is wanted, among ties or in a tight packing |
| `fi2pop/` | The paper's genetic algorithm is asked for. It proves nothing |

`levels.py` takes an exact search from one key to several. `work.py` and `stop.py` say when a step must end, and
`kernels/` holds what compiled code shares.
"""
