"""Workbooks as an office keeps them: a year's project choices, and a team's bookings week by week."""

from datetime import date, timedelta

PEOPLE = ["Ann Lee", "Bob Ray", "Cy Moss", "Dee Khan"]
SKILLS = ["Python", "SQL", "Design"]
TITLES = ["Coral reefs", "Urban foxes", "Soil life", "Bee flight", "Peat bogs", "Sea grass"]
CODES = [f"BIO{number:02}" for number in range(1, len(TITLES) + 1)]


def choices_of(student, among=CODES):
    return [among[(student + step) % len(among)] for step in (0, 1, 3)]


def honours(number_heading="Student no."):
    responses = [["Timestamp", number_heading, "Surname", "First name", "1st choice", "2nd choice", "3rd choice"]]
    for student in range(12):
        names = [f"Family{chr(97 + student)}", f"Given{chr(97 + student)}"]
        responses.append([f"2026-12-{student + 1:02} 09:00:00", 2410000 + 7 * student, *names, *choices_of(student)])
    projects = [["Honours projects"], [], ["Code", "Project title", "Supervisor", "Places"]]
    for number, (code, title) in enumerate(zip(CODES, TITLES, strict=True)):
        projects.append([code, title, PEOPLE[number % 3], 3])
    staff = [["Supervisor", "Max students"], *([name, 5] for name in PEOPLE[:3])]
    return {"Form responses": responses, "Project list": projects, "Staff": staff}


def weeks_from(first, count=4):
    return [f"w/c {date(2027, 1, 4) + timedelta(weeks=first + week):%d %b}" for week in range(count)]


def hours_of(job, count):
    return [None if (job + week) % 3 == 0 else 8 + job for week in range(count)]


def resourcing(periods, rate="Cost rate (£/h)", room="Contracted hrs/wk"):
    team = [["Name", "Skills", rate, room]]
    for number, name in enumerate(PEOPLE):
        team.append([name, f"{SKILLS[number % 3]}, {SKILLS[(number + 1) % 3]}", 50 + 10 * number, 37.5])
    bookings = [["Resource forecast"], [], ["Job no", "Job", "Skill needed", "Who's on it", *periods]]
    for job in range(6):
        who = "TBC" if job < 2 else PEOPLE[job % 3]
        bookings.append([f"J-{101 + job}", TITLES[job], SKILLS[job % 3], who, *hours_of(job, len(periods))])
    totals = [sum(row[4 + period] or 0 for row in bookings[3:]) for period in range(len(periods))]
    return {"Team": team, "Bookings": [*bookings, ["Total", None, None, None, *totals]]}


def agency(periods, **runs):
    """Each run has a heading for each period. Ann is the cheapest, and has 3 days only in the second period."""
    figures = {"room": [[18, 3, 18], [18, 18, 18]], "leave": [[0, 0, 17], [0, 0, 0]]}
    team = [["Name", "Skills", "Day rate (£)", *(heading for run in runs.values() for heading in run)]]
    for number, name in enumerate(PEOPLE):
        days = [figure for run in runs for figure in figures[run][number > 0]]
        team.append([name, "Design, Copy" if number < 3 else "Copy", 500 if number else 100, *days])
    bookings = [["Job no", "Discipline", "Who's on it", *periods, "Total days"]]
    for job, days in enumerate([[5, None, None], [None, 6, None], [None, None, 7], [2, 4, None]]):
        bookings.append([f"J{101 + job}", ["Design", "Copy"][job % 2], PEOPLE[job % 3], *days, sum(filter(None, days))])
    return {"Team": team, "Bookings": bookings}
