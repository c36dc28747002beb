"""How headings spell the months and the days of the week, in English and German."""

_MONTHS = (
    "jan january januar",
    "feb february februar",
    "mar march märz marz mrz",
    "apr april",
    "may mai",
    "jun june juni",
    "jul july juli",
    "aug august",
    "sep sept september",
    "oct october okt oktober",
    "nov november",
    "dec december dez dezember",
)
_WEEKDAYS = (
    "mon monday montag",
    "tue tues tuesday dienstag",
    "wed wednesday mittwoch",
    "thu thur thurs thursday donnerstag",
    "fri friday freitag",
    "sat saturday samstag",
    "sun sunday sonntag",
)

# Both count from 1.
MONTH_NUMBERS = {word: number for number, words in enumerate(_MONTHS, 1) for word in words.split()}
WEEKDAY_NUMBERS = {word: number for number, words in enumerate(_WEEKDAYS, 1) for word in words.split()}
