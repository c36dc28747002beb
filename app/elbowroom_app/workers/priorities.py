"""The niceness of each queue's workers. The more someone waits for the work, the lower it is; the server has 0."""

QUESTION_NICENESS = 5
RUN_NICENESS = 10
BACKGROUND_NICENESS = 19  # For studies and rechecks

# While the runs' workers keep every core busy compiling, all that is done early has to outrank them.
EARLY_NICENESS = 0
EARLY_STUDY_NICENESS = 4
