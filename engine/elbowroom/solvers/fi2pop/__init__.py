"""The feasible-infeasible two-population genetic algorithm of Kimbrough, Kuo and Lau (2010)."""
