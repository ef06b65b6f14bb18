"""Rainfall tables for tests, and the reader's answer in minutes and mm/h."""

from pytest import approx

from stormgis.files.choices import Choices
from stormgis.files.rainfall import read_rainfall

# One storm in round numbers. Its depths are 10, 24 and 36 mm in 2 years, and 15, 36 and 54 mm in 10.
STORM = {2: {5: 120, 30: 48, 120: 18}, 10: {5: 180, 30: 72, 120: 27}}
PLAIN = "minutes,2,10|5,120,180|30,48,72|120,18,27"


def save(path, text, encoding="utf-8"):
    """`text` may have a bar for each line end."""
    path.write_bytes(text.replace("|", "\n").encode(encoding))
    return path


def read(path, **settings):
    """{return period: {minutes: mm/h}}."""
    curves = read_rainfall(str(path), Choices(settings, None, None).resolve(None)[0])
    return {
        period: {round(t / 60, 3): i * 3.6e6 for t, i in zip(curve.durations, curve.intensities)}
        for period, curve in curves.items()
    }


def near(table, rel=1e-9):
    return {period: approx(column, rel=rel) for period, column in table.items()}
