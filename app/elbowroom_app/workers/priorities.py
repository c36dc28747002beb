"""The niceness of each queue's workers. The more someone waits for the work, the lower it is; the server has 0."""

EARLY_NICENESS = 0  # Somebody waits for this work, while the runs' workers keep every core busy compiling
QUESTION_NICENESS = 5
RUN_NICENESS = 10
BACKGROUND_NICENESS = 19  # For studies and rechecks
