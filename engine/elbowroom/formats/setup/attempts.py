"""One try at reading an upload without a recipe, which keeps how far it got."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from elbowroom.formats import Upload, finished, read_upload, with_saved_settings
from elbowroom.formats.report import ImportQuestion, ImportReport, OpenQuestions, RefusedOnAGuess
from elbowroom.formats.tables import Recognised, build_tables, recognise_tables
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance


@dataclass
class Attempt:
    """It has an instance or a refusal."""

    report: ImportReport = field(default_factory=ImportReport)
    recognised: Recognised | None = None
    instance: Instance | None = None
    refusal: InputError | None = None

    @property
    def questions(self) -> list[ImportQuestion]:
        """Those that have to be answered."""
        if isinstance(self.refusal, OpenQuestions) and not isinstance(self.refusal, RefusedOnAGuess):
            return self.refusal.questions
        return []

    def is_unsure_of(self, option: str) -> bool:
        return any(each.option == option for each in (*self.questions, *self.report.doubts))


def attempt_at(upload: Upload, given: Mapping[str, str]) -> Attempt:
    attempt = Attempt()
    report = attempt.report
    try:
        options, saved = with_saved_settings(given)
        if upload.whole_problems(options, ImportReport()):
            reading = read_upload(upload, given, report)
        else:
            attempt.recognised = recognise_tables(upload.sheets(options, report), options, saved, report)
            reading = finished([build_tables(attempt.recognised, upload.name, report)], options, report)
        attempt.instance = reading.instances[0]
    except InputError as error:
        attempt.refusal = error
        report.drop_confirmed(given.get("confirmed", ""))
    return attempt
