"""Starts a run on one of the built-in examples."""

from typing import Literal

from elbowroom_app.services.example_workbooks import class_projects, studio_weeks
from elbowroom_app.services.examples import example_instance, wishes_instance
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service

# Home no longer offers "wishes", but its address was released.
ExampleName = Literal["orders", "weeks", "students", "wishes"]

_INSTANCES = {"orders": example_instance, "wishes": wishes_instance}
_WORKBOOKS = {"weeks": studio_weeks, "students": class_projects}


def start_example(service: Service, name: ExampleName) -> LoadedRun:
    if name in _WORKBOOKS:
        (instance_id,), _ = service.instances.upload(_WORKBOOKS[name]())
    else:
        instance_id = service.instances.add(_INSTANCES[name](), "A built-in example.")
    return service.runs.start_as_proposed(instance_id)
