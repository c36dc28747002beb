"""Any bytes give an instance or a clear refusal, and what is past a limit is refused before memory is spent."""

import contextlib
import io
import subprocess
import sys
import tracemalloc
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elbowroom import InputError
from elbowroom.formats import uploads, workbooks
from elbowroom.formats.file_limits import Allowance
from elbowroom.formats.native import write_json
from elbowroom.formats.roles import ROLES
from tests.engine.formats.files import (
    CLEAN,
    GRID,
    PAIRS,
    as_csv,
    as_ods,
    as_xls,
    as_xlsx,
    instance_in,
    is_clean,
    reading,
)
from tests.engine.formats.test_shapes import LAYOUTS, SHEETS
from tests.support import TINY

TEXTS = [TINY, write_json(CLEAN), *(as_csv(rows).encode() for rows in LAYOUTS.values())]
PIECES = [*b', ; " - \n \t \0 \xff 0 1e999 1e-99 . [ { null Capacity Size Total x'.split(b" "), b" ", b"", b"9" * 45]
WORDS = [
    "",
    "",
    "1",
    "2",
    "-1",
    "1.234",
    "2,5",
    "x",
    "inf",
    "A",
    "B",
    "Job",
    "Agent",
    "Cost",
    "Size",
    "Capacity",
    "Total",
]
ROLE = st.builds("{}={}".format, st.sampled_from("ABCD1234"), st.sampled_from(ROLES))
OPTIONS = st.just({}) | st.fixed_dictionaries(
    {},
    optional={
        "rows": st.sampled_from(["jobs", "agents", "pairs"]),
        "roles": st.lists(ROLE, max_size=3).map(",".join),
        "forbidden": st.sampled_from(WORDS),
        "unassigned": st.just("allow"),
        "decimal": st.sampled_from(["point", "comma"]),
    },
)


@st.composite
def damaged(draw, samples):
    content = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(0, 4))):
        start = draw(st.integers(0, len(content)))
        end = start + draw(st.sampled_from([0, 1, 1, 3, 20, 10**6]))
        content = content[:start] + draw(st.sampled_from(PIECES) | st.binary(max_size=2)) + content[end:]
    return content


def read_or_refuse(content, **options):
    with contextlib.suppress(InputError):
        assert instance_in(content, **options).jobs


def repacked(content, part, change):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return packed.getvalue()


@settings(max_examples=5 * settings().max_examples)
@given(damaged(TEXTS) | st.binary(), OPTIONS)
def test_damaged_text(content, options):
    read_or_refuse(content, **options)


@settings(max_examples=5 * settings().max_examples)
@given(st.lists(st.lists(st.sampled_from(WORDS), max_size=5), max_size=9), OPTIONS)
def test_any_table(rows, options):
    read_or_refuse(as_csv(rows), **options)


@settings(max_examples=settings().max_examples // 5)
@given(st.data())
def test_damaged_workbooks(data):
    read_or_refuse(data.draw(damaged([as_xls(SHEETS), b"PK\x03\x04" + TINY])))
    read_or_refuse(repacked(as_xlsx(SHEETS), "xl/worksheets/sheet2.xml", lambda xml: data.draw(damaged([xml]))))


def grid(agents, jobs):
    header = "Job," + ",".join(f"A{agent}" for agent in range(agents))
    return "\n".join([header, *(f"J{job}" + ",1" * agents for job in range(jobs)), "Capacity" + ",9" * agents])


def far_cell(address):
    return as_xlsx({"Plan": GRID}, lambda workbook: workbook.active.__setitem__(address, 1))


def repeated_cells(rows=1_000_000, columns=16_000):
    repeat = b'<table:table-row table:number-rows-repeated="%d"><table:table-cell table:number-columns-repeated="%d"'
    repeat %= rows, columns
    return repacked(
        as_ods({"Plan": GRID}), "content.xml", lambda xml: xml.replace(b"<table:table-row><table:table-cell", repeat)
    )


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: b"1" * (25 * 2**20 + 1), "25 MB"),
        (lambda: grid(1001, 2), "1,000 agents"),
        (lambda: grid(2, 20_001), "20,000 jobs"),
        (lambda: grid(1000, 1001), "1,000,000 pairs"),
        (lambda: grid(1000, 10_000), "1,000,000 pairs"),
        (lambda: as_csv([PAIRS[0], *([f"J{n}", f"A{n % 900}", 1, 1, 1] for n in range(5000))]), "1,000,000 pairs"),
        (lambda: "100000 100000\n1 2 3", "1,000 agents"),
        (lambda: "999 19999\n1 2 3", "1,000,000 pairs"),
        (lambda: '{"values": [' + ",".join(["[1]"] * 1001) + "]}", "1,000 agents"),
        (lambda: far_cell("XFD1048576"), "1,000,000 pairs"),
        (repeated_cells, "1,000,000 pairs"),
        (lambda: repacked(as_xlsx({"Plan": GRID}), "xl/styles.xml", lambda xml: xml + b" " * 301 * 2**20), "300 MB"),
    ],
    ids=range(12),
)
def test_limits(make, limit):
    content = make()
    content = content.encode() if isinstance(content, str) else content
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=limit):
            reading(content)
        assert tracemalloc.get_traced_memory()[1] < 160 * 2**20
    finally:
        tracemalloc.stop()


def test_a_false_claim_of_size_costs_nothing():
    content = as_xlsx({"Plan": GRID})
    assert is_clean(repacked(content, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"A1:E6", b"A1:XFD1048576")))


@pytest.fixture
def without_resource(tmp_path, monkeypatch):
    """As on Windows, the parser has no `resource` module. A `python -c` keeps it, since psutil needs it on Linux."""
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\nif '-c' not in sys.orig_argv: sys.modules['resource'] = None"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))


READ_AND_MEASURE = """
import pathlib, resource, sys, elbowroom
for path in sys.argv[1:]:
    try:
        elbowroom.load(pathlib.Path(path))
    except elbowroom.InputError as error:
        print(error)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def test_a_far_cell_is_refused_cheaply_without_the_resource_module(without_resource, tmp_path):
    # Each takes a gigabyte or more if nothing stops the parser.
    files = {
        tmp_path / "far.xlsx": far_cell("BZ1000000"),
        tmp_path / "far.xls": as_xls({"Plan": GRID}, lambda workbook: workbook.get_sheet(0).write(65_535, 255, 1)),
        tmp_path / "far.ods": repeated_cells(200_000, 20),
    }
    for path, content in files.items():
        path.write_bytes(content)
    printed = subprocess.check_output([sys.executable, "-c", READ_AND_MEASURE, *files], text=True)
    *refusals, peak = printed.splitlines()
    assert ["stray cells" in refusal for refusal in refusals] == [True] * len(files)
    assert int(peak) < 600 * 2**20


def test_the_parser_is_watched_behind_a_launcher(without_resource, tmp_path, monkeypatch):
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    assert is_clean(as_xlsx({"Plan": GRID}))
    with pytest.raises(InputError, match="stray cells"):
        reading(far_cell("G1000000"))  # Within the limit on cells, so only its memory can stop it.


def test_a_slow_parser_is_stopped(monkeypatch):
    monkeypatch.setattr(uploads, "Allowance", lambda: Allowance(seconds=0))
    monkeypatch.setattr(workbooks, "_SECONDS_BETWEEN_LOOKS", 0)
    with pytest.raises(InputError, match="limit of 120 seconds"):
        reading(as_xlsx({"Plan": GRID}))
