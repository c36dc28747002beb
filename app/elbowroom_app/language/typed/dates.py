"""The names of days and months."""

_DAYS = "monday tuesday wednesday thursday friday saturday sunday"
_MONTHS = "january february march april may june july august september october november december"
_OTHER_TIMES = "tomorrow today weekend week month year summer winter christmas"
_SHORT_FORMS = {word: word[:3] for word in f"{_DAYS} {_MONTHS} sept tues thurs".split()}

SHORT_DAYS = [day[:3] for day in _DAYS.split()]
SHORT_MONTHS = [month[:3] for month in _MONTHS.split()]
CALENDAR = frozenset(f"{_DAYS} {_MONTHS} {_OTHER_TIMES}".split())


def short_form(word: str) -> str:
    """Of a day or a month: "sat" for "saturday". Any other word stays as it is."""
    return _SHORT_FORMS.get(word, word)
