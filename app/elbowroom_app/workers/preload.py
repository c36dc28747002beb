"""What the fork server imports once, so that each worker starts at once and shares that memory."""

from contextlib import suppress

# A worker meets the same failure again, and can report it.
with suppress(Exception):
    from numba.core.registry import cpu_target

    import elbowroom.analysis.session
    import elbowroom.scheduling.lineup
    import elbowroom.scheduling.run  # noqa: F401
    import elbowroom_app.workers.question_queue
    import elbowroom_app.workers.sensitivity_queue  # noqa: F401

    cpu_target.target_context.refresh()  # numba's own setup, before any kernel is loaded
