"""What some tables ask for that an assignment cannot give: a split, a route, a packing in space, a distance."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from elbowroom.formats.certainty.audited import Audited, Doubt, quoted_listing
from elbowroom.formats.certainty.left_out import CHOSEN
from elbowroom.formats.notation import is_marker, is_number, written
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell, Sheet, match_key, text_of
from elbowroom.formats.vocabulary import role_of, words_of

# Headings are looked for so near to the top and the left, along so many lines.
_EDGE = 4
_LINES = 200
_LONGEST_HEADING = 4  # In words
_DIMENSIONS = (
    {"length", "len", "lange", "laenge", "longueur", "largo", "lengte", "l"},
    {"width", "breadth", "breite", "largeur", "ancho", "breedte", "w", "b"},
    {"height", "hohe", "hoehe", "hauteur", "alto", "altura", "hoogte", "h"},
    {"depth", "tiefe", "profondeur", "profundidad", "diepte"},
)
_COORDINATES = (
    {"lon", "lng", "long", "longitude", "longitud", "langengrad", "easting", "x", "xcoord"},
    {"lat", "latitude", "latitud", "breitengrad", "northing", "y", "ycoord"},
)
_ABOUT_COORDINATES = {"coord", "coordinate", "pos", "position", "location", "loc"}
_WINDOWS = {"ready", "window", "earliest", "latest", "tw", "zeitfenster"}
_SUPPLY = {"supply", "supplies", "angebot", "offre", "oferta"}
_DEMAND = {"demand", "demands", "nachfrage", "bedarf", "demande", "demanda"}
_NO_ROUTES = "Elbowroom says who takes each job, and cannot plan a route or an order of visits."
_NO_SPLITS = "Elbowroom gives each job whole to one agent, and cannot split it among several."


@dataclass(eq=False)
class _Headed:
    """A table of which nothing is known but its cells."""

    sheet: Sheet
    settled: Collection[str]  # The headings whose roles the user has given

    @cached_property
    def along_the_top(self) -> list[str]:
        return self._headings([cell for row in self.sheet.rows[:_EDGE] for cell in row[:_LINES]])

    @cached_property
    def down_the_side(self) -> list[str]:
        rows = (*self.sheet.rows[:_LINES], *self.sheet.rows[-_EDGE:])
        return self._headings([cell for row in rows for cell in row[:2]])

    def _headings(self, cells: Sequence[Cell]) -> list[str]:
        texts = (cell for cell in dict.fromkeys(cells) if isinstance(cell, str) and cell not in self.settled)
        return [text for text in texts if 0 < len(words_of(text)) <= _LONGEST_HEADING]

    def one_of_each(self, kinds: Sequence[set[str]], at_least: int) -> list[str]:
        """A heading of its own for so many of the sets of words, or none at all."""
        firsts = (next((each for each in self.along_the_top if _says(each, words)), "") for words in kinds)
        found = list(dict.fromkeys(filter(None, firsts)))
        return found if len(found) >= at_least else []

    @cached_property
    def coordinates(self) -> list[str]:
        found = self.one_of_each(_COORDINATES, at_least=2)
        has_a_third = any(words_of(heading) in (("z",), ("w",)) for heading in self.along_the_top)
        return [] if has_a_third else found  # X, Y and Z are agents.

    def has(self, words: set[str]) -> bool:
        return any(not words.isdisjoint(words_of(each)) for each in (*self.along_the_top, *self.down_the_side))


def _says(heading: str, words: set[str]) -> bool:
    """A single letter counts only by itself, since "Team B" is no breadth."""
    own = [word for word in words_of(heading) if word not in _ABOUT_COORDINATES]
    return any(word in words and (len(word) > 1 or len(own) == 1) for word in own)


def _a_route(tables: Sequence[_Headed]) -> Doubt | None:
    located = [table for table in tables if table.coordinates]
    for table in located:
        has_windows = any(not _WINDOWS.isdisjoint(words_of(heading)) for heading in table.along_the_top)
        starts_at_a_depot = len(located) == 1 and any("depot" in words_of(each) for each in table.down_the_side)
        if has_windows or starts_at_a_depot:
            beside = "time windows" if has_windows else "a depot"
            text = f"{quoted_listing(table.coordinates)} with {beside} look like the stops of a route."
            return Doubt(Topic.GOAL, f"{text} {_NO_ROUTES}")
    if len(tables) == 1 and _is_from_each_to_each(tables[0].sheet):
        return Doubt(Topic.GOAL, f"The table has figures from each place to each other, as for a route. {_NO_ROUTES}")
    return None


def _is_from_each_to_each(sheet: Sheet) -> bool:
    """The same names along the top and down the side, nothing between a place and itself, and no capacities."""
    start = next((row for row, cells in enumerate(sheet.rows[:_EDGE]) if "" not in cells[1:]), 0)
    top, *body = sheet.rows[start:]
    if len(body) < 3 or len(body) != len(top) - 1:
        return False
    if any(match_key(row[0]) != match_key(name) for row, name in zip(body, top[1:], strict=True)):
        return False
    is_of_liking = any(role_of(cell) == "value" and "distance" not in words_of(text_of(cell)) for cell in top[:1])
    return not is_of_liking and all(_is_nothing(row[own]) for own, row in enumerate(body, 1))


def _is_nothing(cell: Cell) -> bool:
    form = written(cell) if is_number(cell) else None
    return is_marker(cell) or (form is not None and not form.number("point"))


def _a_distance(tables: Sequence[_Headed]) -> Doubt | None:
    located = [table.coordinates for table in tables if table.coordinates]
    if len(located) < 2:
        return None
    headings = list(dict.fromkeys(heading for found in located for heading in found))
    text = f"{quoted_listing(headings)} look like coordinates, and no distance was worked out from them."
    return Doubt(Topic.GOAL, f"{text} The set-up steps can make the distance the goal.")


def _three_dimensions(tables: Sequence[_Headed]) -> Doubt | None:
    headings = list(
        dict.fromkeys(heading for table in tables for heading in table.one_of_each(_DIMENSIONS, at_least=3))
    )
    if not headings:
        return None
    text = f"{quoted_listing(headings)} look like the sides of boxes. Elbowroom cannot pack in three dimensions."
    return Doubt(Topic.RULES, f"{text} It can add up weights or volumes, but a sum of widths does not say what fits.")


def _a_transport_table(tables: Sequence[_Headed]) -> Doubt | None:
    if not (any(table.has(_SUPPLY) for table in tables) and any(table.has(_DEMAND) for table in tables)):
        return None
    text = "Supplies and demands look like a transport table, where several sources may meet one demand."
    return Doubt(Topic.JOBS, f"{text} {_NO_SPLITS}")


def cannot_be_done(sheets: Sequence[Sheet], settled: Collection[str] = ()) -> list[Doubt]:
    """Doubts about kinds of problem that not even the set-up steps can state."""
    tables = _headed(sheets, settled)
    return [doubt for kind in (_a_route, _three_dimensions, _a_transport_table) if (doubt := kind(tables))]


def asked_for(sheets: Sequence[Sheet], settled: Collection[str] = ()) -> list[Doubt]:
    """The doubts of `cannot_be_done`, and one about distances, which only the set-up steps can work out."""
    doubts = cannot_be_done(sheets, settled)
    is_a_route = any(_NO_ROUTES in doubt.text for doubt in doubts)
    if not is_a_route and (distance := _a_distance(_headed(sheets, settled))):
        doubts.append(distance)
    return doubts


def _headed(sheets: Sequence[Sheet], settled: Collection[str]) -> list[_Headed]:
    return [_Headed(sheet.turned() if sheet.is_turned else sheet, settled) for sheet in sheets if sheet.rows]


def another_kind_of_problem(audited: Audited) -> list[Doubt]:
    tables = [table for table in audited.mapping.tables if table.why != CHOSEN]
    settled = {line.heading for table in tables for line in (*table.columns, *table.rows) if line.chosen}
    for table in tables:
        lines = (*table.columns, *table.rows)
        if table.is_grid and any(line.role == Role.CAPACITY for line in lines):  # Then X and Y are agents.
            settled |= {line.heading for line in lines if line.role == Role.AGENT and len(line.heading) == 1}
    return asked_for([table.sheet for table in tables], settled)


def demands_priced_by_the_unit(audited: Audited) -> Iterator[Doubt]:
    if audited.mapping.settings.per_unit != "yes" or _has_spoken_of_splits(audited):
        return
    for strip in audited.strips(Role.SIZE):
        if not _DEMAND.isdisjoint(words_of(strip.line.heading)):
            text = f"{strip.title} has a price for each unit, as in a transport table."
            yield Doubt(Topic.JOBS, f"{text} {_NO_SPLITS}")
            return


def _has_spoken_of_splits(audited: Audited) -> bool:
    return any(_NO_SPLITS in doubt.text for doubt in audited.report.doubts)


def jobs_that_fit_nowhere(audited: Audited) -> Iterator[Doubt]:
    instance = audited.instance
    fits = instance.allowed & (instance.scaled_sizes <= instance.scaled_capacities[:, None])
    is_too_large = instance.allowed.any(axis=0) & ~fits.any(axis=0)
    names = [instance.jobs[job] for job in np.flatnonzero(is_too_large)]
    if names and not _has_spoken_of_splits(audited):
        yield Doubt(Topic.JOBS, f"No agent has room for the whole of {quoted_listing(names)}. {_NO_SPLITS}")
