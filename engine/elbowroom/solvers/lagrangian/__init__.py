"""Branch and bound on a Lagrangian relaxation, and heuristics on the same bound. See docs/method.md."""
