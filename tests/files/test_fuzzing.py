"""Whatever the rainfall and settings parsers are given, they answer rightly or refuse, and soon.

FUZZ_SCALE=100 runs a hundred times as many cases.
"""

import io
import json
import math
import os
import time
import zipfile
from contextlib import contextmanager
from importlib.resources import files

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networks import seeded
from rain import PLAIN, near, read

from stormgis import InputError
from stormgis.files.choices import Choices
from stormgis.files.setting_values import from_si
from stormgis.files.standards import parse_value
from stormgis.spec.settings import SETTINGS, STANDARDS

fuzz = seeded(150 * int(os.environ.get("FUZZ_SCALE", "1")))
one = st.sampled_from


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "StatRR_D00015.csv"


@contextmanager
def answer_or_refusal():
    start = time.process_time()
    try:
        yield
    except InputError as error:
        assert 20 < len(str(error)) < 3000
    assert time.process_time() - start < 3


@st.composite
def edited(draw, originals, pieces):
    """One of the originals, with a few spans replaced."""
    data = draw(one(originals))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(pieces) + data[at + draw(one([0, 0, 1, 3, 20])) :]
    return data


@st.composite
def tables(draw):
    """A table in one of many styles, what it means, and whether it says all that is needed to read it."""
    minutes = sorted(draw(st.sets(one([5, 6, 10, 15, 20, 30, 45, 60, 120, 180, 360, 720, 1440]), min_size=2)))
    years = sorted(draw(st.sets(one([1, 2, 5, 10, 20, 25, 50, 100]), min_size=1)))
    a, b, c = draw(st.floats(15, 60)), draw(st.integers(2, 15)), draw(st.floats(0.55, 0.9))
    storm = {y: {t: a * y**0.2 * ((60 + b) / (t + b)) ** c for t in minutes} for y in years}
    unit, size = draw(one([("mm/h", 1), ("in/hr", 25.4), ("l/(s ha)", 0.36), ("mm", 1), ("inches", 25.4)]))
    # Unnamed, l/(s ha) and the heaviest rain in in/hr are also plain tables in mm/h, and are read as those.
    named = unit == "l/(s ha)" or (unit == "in/hr" and a * years[-1] ** 0.2 > 100) or draw(st.booleans())
    time_form, time_word = draw(one([("{m}", "Duration (min)"), ("{m} min", ""), ("{h:.8g} h", ""), ("{m}", "")]))
    year_form = draw(one(["{}", "{}-yr", "T = {}", "{} years"]))
    rows = [[time_word, *map(year_form.format, years)]]
    for t in minutes:
        values = (storm[y][t] / size * (1 if "/" in unit else t / 60) for y in years)
        rows.append([time_form.format(m=t, h=t / 60), *(f"{value:.5f}" for value in values)])
    if draw(st.booleans()):
        rows = [list(row) for row in zip(*rows)]
    separator, point = draw(one([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")]))
    titles = draw(st.lists(one(["Oak Hill, 1971-2020", "Table 3.2", "", "Station 4016"]), max_size=2))
    lines = [*titles, f"Rain ({unit})" * named, *(separator.join(row).replace(".", point) for row in rows)]
    text = draw(one(["\n", "\r\n"])).join(lines).encode(draw(one(["utf-8", "utf-8-sig", "utf-16"])))
    return text, storm, named and time_form != "{m}"


@fuzz
@given(tables())
def test_a_table_is_read_rightly_or_if_it_leaves_something_unsaid_refused(scratch, table):
    data, storm, is_complete = table
    scratch.write_bytes(data)
    try:
        assert read(scratch) == near(storm, 1e-3)
    except InputError:
        assert not is_complete


WORDS = [
    "min", "hr", "hours", "day", "(s)", "yr", "years", "%", "AEP", "ARI", "EY", "mm", "in/h", "l/s/ha", "depth",
    "intensity", "duration", "HN_010A", "RN_002A", "INDEX_RC", "0", "1", "2", "5", "10", "60", "0.5", "1,5", "1.440",
    "1,440", "1e99", "9e-99", "-99.9", "-", "nan", "inf", "1/0", "0:05:00", "1h30", "٣", "²", "1 in", "month", "notes",
]  # fmt: skip
CELLS = one(WORDS) | st.tuples(one(WORDS), one(["", " "]), one(WORDS)).map("".join) | st.text(max_size=4) | st.just("")
PIECES = (CELLS | one([*',;\t\n" .'])).map(lambda text: text.encode("utf-8", "replace")) | st.binary(max_size=3)
TABLES = [
    text.replace("|", "\n").encode()
    for text in (
        PLAIN,
        "Depth (mm),5 min,30 min,2 h|2,10,24,36|10,15,36,54",
        "minutes,5,60|intensity,150,40",
        ",AEP (%)|Duration,Duration in min,0.5EY,10%,1 in 200|5 min,5,7,11,20|1 hour,60,20,33,50",
        "Point precipitation frequency estimates (inches)|PRECIPITATION FREQUENCY ESTIMATES|T:,2|5-min:,.4|2-hr:,2",
        "Canada|Table 2a (mm)|Duration 2 10 #Years|5 min 10.0 15.0 25|2 h 36.0 54.0 26|Table 2b",
        "INDEX_RC;HN_002A;HN_010A;RN_002A;UC_002A|001234;10,0;15,0;111,1;12",
    )
]
GRIDS = st.builds(
    lambda rows, separator: "\n".join(map(separator.join, rows)).encode("utf-8", "replace"),
    st.lists(st.lists(CELLS, max_size=5), max_size=6),
    one(",;\t "),
)
HINTS = st.fixed_dictionaries(
    {}, optional={"idf_unit": one(["mm", "in/h"]), "idf_time_unit": one(["min", "h"]), "idf_constant": st.just(True)}
)


def assert_sound(path, **settings):
    with answer_or_refusal():
        table = read(path, **settings)
        assert table
        for period, column in table.items():
            assert period is None or 0 < period < math.inf
            assert all(0 < number < math.inf for point in column.items() for number in point)


@fuzz
@given(edited(TABLES, PIECES) | GRIDS | st.binary(max_size=100), HINTS)
def test_a_damaged_table(scratch, data, settings):
    scratch.write_bytes(data)
    assert_sound(scratch, **settings)


def workbook_parts():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["minutes", 2, 10], [5, 120, 180], [30, 48, 72]):
        book.active.append(row)
    book.save(file)
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.endswith("core.xml")}


@fuzz
@given(st.data(), one([workbook_parts(), {"StatRR_D00015.csv": TABLES[-1]}]), st.booleans())
def test_a_damaged_workbook_or_zip(scratch, data, parts, inside):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in parts.items():
            damage = inside and name.endswith(("sheet1.xml", ".csv"))
            archive.writestr(zipfile.ZipInfo(name), data.draw(edited([part], PIECES)) if damage else part, 8)
    scratch.write_bytes(file.getvalue() if inside else data.draw(edited([file.getvalue()], PIECES)))
    assert_sound(scratch, idf_constant=True)


ATOMS = st.text(max_size=5) | one([
    "0", "1", "-1", "0.5", "10", "300", "1e400", "nan", "inf", "0x10", "1,5", "true", "yes", "si", '"us"', "''",
    '"a"', '"\\u0000"', "[]", "{}", "2020-01-01", "07:30:00",
])  # fmt: skip
KEYS = one(["10", "2.33", "0", "nan", "OUT", "pvc", "n", "codes", "max_velocity", "value", "source", '""'])
VALUES = st.recursive(
    ATOMS | st.just("9" * 5000),
    lambda inner: (
        st.lists(inner, max_size=3).map(lambda items: f"[{', '.join(items)}]")
        | st.dictionaries(KEYS, inner, max_size=2).map(lambda d: "{" + ", ".join(map(" = ".join, d.items())) + "}")
    ),
    max_leaves=6,
)
# Half are of the kinds that nest, which are few among the settings.
NAMES = one(sorted(SETTINGS)) | one(["units", "idf_formula", "tailwater", "materials", "diameters", "frequency_factor"])


def assert_resolves(settings, standard):
    """What is accepted can be stored in a result."""
    with answer_or_refusal():
        resolved = Choices({name: parse_value(text) for name, text in settings.items()}, standard, None).resolve("si")[
            0
        ]
        typed = {name: from_si(SETTINGS[name], value, resolved.units) for name, value in resolved.values.items()}
        specials = []
        stored = json.loads(json.dumps(typed), parse_constant=specials.append)
        assert stored.keys() >= {"units", "min_cover", *settings}
        assert {*specials} <= {"Infinity"}  # which means no limit


@fuzz
@given(NAMES | st.text(max_size=8), VALUES)
def test_any_set_value(name, text):
    assert_resolves({name: text}, None)


LINES = st.tuples(NAMES | one(["extends", "si", "us", "us.units", "si.min_cover"]), VALUES).map(" = ".join)
BUILT_IN = [files("stormgis.spec").joinpath(f"standards/{name}.toml").read_bytes() for name in STANDARDS]


@fuzz
@given(st.lists(LINES, max_size=3).map(lambda lines: "\n".join(lines).encode()) | edited(BUILT_IN, PIECES))
def test_any_standard(scratch, data):
    scratch.write_bytes(data)
    assert_resolves({}, str(scratch))
