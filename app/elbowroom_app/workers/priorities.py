"""The niceness of each queue's workers. The more someone waits for the work, the lower it is; the server has 0."""

QUESTION_NICENESS = 5
RUN_NICENESS = 10
BACKGROUND_NICENESS = 19  # For studies and rechecks
