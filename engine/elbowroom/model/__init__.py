"""Problems, plans, exact decimals, evaluation and the linear form."""
