"""What the fork server imports once, so that each worker starts at once and shares that memory."""

from contextlib import suppress

from elbowroom_app.workers.imports import lasting_imports

# A worker meets the same failure again, and can report it.
with suppress(Exception), lasting_imports():
    import elbowroom.analysis.front.search
    import elbowroom.analysis.programs
    import elbowroom.analysis.question
    import elbowroom.analysis.sensitivity.slices
    import elbowroom.scheduling.question
    import elbowroom.scheduling.run  # noqa: F401
    import elbowroom_app.workers.processes  # noqa: F401
    from elbowroom.solvers.kernels import compiler

    compiler.set_up()
