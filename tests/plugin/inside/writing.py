"""Write results to my layers, on dirty data in each kind of store."""

import processing
from inputs import drawn
from postgis import server
from projects import draw
from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from support import TEMPORARY, column, refusal, run

CRS = "crs=EPSG:32617"


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings = []

    def pushWarning(self, text):
        self.warnings.append(text)

    def about(self, words):
        """The features that the one warning with these words names."""
        (line,) = (line for line in self.warnings if words in line)
        return sorted(line.rpartition("): ")[2].split(", "))


def line(*points):
    return f"LineString({', '.join(f'{500000 + x} {4000000 + y}' for x, y in points)})"


# By `note`: the line, the asset number and the size in inches.
PIPES = {
    "plain": (line((0, 0), (50, 0)), 1, 10),
    "backwards": (line((100, 0), (50, 0)), 2, None),
    "split": (line((100, 0), (200, 0)), 3, 10),
    "lateral": (line((150, 40), (150, 0)), None, None),
    "repeated": (line((0, 40), (0, 0)), 1, None),
    "moved": (line((50, 40), (50, 0)), 6, None),
}
STRUCTURES = [(0, 40, 105), (0, 0, 104), (50, 40, 104), (50, 0, 103), (100, 0, 102), (150, 40, 102.5),
              (150, 0, 101), (200, 0, 100)]  # fmt: skip


def structures():
    rows = [
        (f"Point({500000 + x} {4000000 + y})", rim, 0.02, "outfall" if x == 200 else "inlet")
        for x, y, rim in STRUCTURES
    ]
    return drawn(f"Point?{CRS}&field=rim:double&field=inflow:double&field=kind:string", rows)


def stored(source, path, crs=None):
    processing.run("native:reprojectlayer", {"INPUT": source, "TARGET_CRS": crs or source.crs(), "OUTPUT": path})
    return QgsProject.instance().addMapLayer(QgsVectorLayer(path, "My mains", "ogr"))


def table(mine):
    names = mine.fields().names()
    return {one["note"]: {name: one[name] for name in names if one[name] != NULL} for one in mine.getFeatures()}


def design(pipes):
    outputs = {"OUTPUT_PIPES": TEMPORARY, "OUTPUT_MANHOLES": TEMPORARY}
    return run(
        "design", {"PIPES": pipes, "MANHOLES": structures(), "FIELDS": "pipes.id=asset, diameter=dia:in", **outputs}
    )


def write(result, mine, fields, **more):
    log = Log()
    counts = run("write_results", {"RESULT": result, "LAYER": mine, "WRITE": fields.split(), **more}, log)
    return log, counts


def write_undo_and_commit(result, mine, reopen):
    designed, before = table(result), table(mine)
    mine.setDisplayExpression("note")
    mine.startEditing()
    (moved,) = mine.getFeatures("note = 'moved'")
    mine.translateFeature(moved.id(), 2, 0)
    fields, columns = (
        "diameter invert_up invert_dn q_design status barrels locked governs",
        "diameter=dia:in, status=short",
    )

    message = refusal("write_results", {"RESULT": result, "LAYER": mine, "WRITE": "diameter", "FIELDS": "diameter=dia"})
    assert "diameter=dia:mm" in message, message
    log, counts = write(result, mine, fields, FIELDS=columns)
    assert counts == {"CHANGED": 4, "UNMATCHED": 2}, (counts, log.warnings)
    assert log.about("several parts") == ["split"] and log.about("nothing in its place") == ["moved"]
    assert log.about("against the flow") == ["backwards"] and log.about("dia keeps its value") == ["plain"]
    # 300 mm is no whole number of inches, and no status is one letter long.
    assert log.about("dia left alone") == ["backwards", "lateral", "repeated"], log.warnings
    assert len(log.about("short left alone")) == 4
    assert any("cannot record that StormGIS filled in barrels, invert_dn, invert_up" in line for line in log.warnings)
    written = table(mine)
    for note, row in written.items():
        names = {"split": "", "moved": "", "backwards": "q_design"}.get(note, "invert_up invert_dn q_design").split()
        others = {name: designed[note][name] for name in ("barrels", "locked", "governs") if names}
        assert set(row) == {*before[note], *names, *others} and others.items() <= row.items(), (note, row)
        assert all(abs(row[name] - designed[note][name]) < 1e-9 for name in names), (note, row)
    assert table(reopen()) == before

    assert mine.undoStack().count() == 2
    mine.undoStack().undo()
    assert table(mine) == before and "q_design" not in mine.fields().names()
    mine.undoStack().redo()
    assert mine.commitChanges(), mine.commitErrors()
    assert table(reopen()) == written

    assert write(result, mine, "invert_up q_design")[1]["CHANGED"] == 0 and not mine.isEditable()
    write(result, mine, "diameter", FIELDS="diameter=dia:mm", REPLACE=True)
    assert table(mine)["plain"]["dia"] == designed["plain"]["diameter"] == 300
    assert mine.rollBack()


def test_results_are_written_to_files_only_where_the_match_is_certain(town):
    columns = "field=asset:integer&field=dia:integer&field=note:string(20)&field=short:string(1)"
    source = drawn(f"LineString?{CRS}&{columns}", [(*row, note, None) for note, row in PIPES.items()])
    outputs = design(source)
    result = outputs["OUTPUT_PIPES"]
    for path in ("mine.gpkg", "mine.shp"):
        mine = stored(source, path)
        write_undo_and_commit(result, mine, lambda path=path: QgsVectorLayer(path, "saved", "ogr"))

    given = {"RESULT": result, "LAYER": mine, "WRITE": ["q_full"]}
    for change, words in (
        ({"FIELDS": "q_full=full_capacity"}, "up to 10"),
        ({"FIELDS": "q_full=cap:furlong"}, "l/s"),
        ({"FIELDS": "q_full=q_full:cfs"}, "another name"),
        ({"FIELDS": "slope=grade"}, "not a field to write"),
        ({"WRITE": ["note"]}, "not a field that StormGIS computes"),
        ({"RESULT": outputs["OUTPUT_MANHOLES"]}, "same kind"),
        ({"RESULT": source, "WRITE": ["note"]}, "not a result"),
        ({"LAYER": source}, "not in the project"),
    ):
        assert words in (message := refusal("write_results", {**given, **change})), message
    mine.setReadOnly(True)
    assert "'My mains' is read-only" in refusal("write_results", given)

    # A selection of the result, into another CRS and unit.
    mine = stored(source, "degrees.gpkg", QgsCoordinateReferenceSystem("EPSG:4326"))
    QgsProject.instance().addMapLayer(result).selectByExpression("note = 'repeated'")
    write(QgsProcessingFeatureSourceDefinition(result.id(), True), mine, "q_design", FIELDS="q_design=litres:L/s")
    assert {note: row["litres"] for note, row in table(mine).items() if "litres" in row} == {"repeated": 20}


def test_twins_ends_and_blanks_are_not_guessed(town):
    a, b, c = line((0, 0), (50, 0)), line((100, 0), (50, 0)), line((100, 0), (150, 0))
    columns = (
        "field=id:string&field=from_id:string&field=to_id:string&field=invert_up:double(15,3)&field=cost:double(15,5)"
    )
    rows = [(a, "x", "A", "B", None, 5.0), (b, "y", "B", "C", None, None), (c, "z", "C", "D", 90.0, None)]
    mine = QgsProject.instance().addMapLayer(drawn(f"LineString?{CRS}&{columns}", rows))
    spots = [(0, "A", 104), (0, "twin", 105), (50, "B", 103), (100, "C", 102), (150, "D", 101), *[(300, None, 99)] * 2]
    rows = [(f"Point({500000 + x} 4000000)", name, rim, 0.01) for x, name, rim in spots]
    points = drawn(f"Point?{CRS}&field=NAME:string&field=rim:double&field=inflow:double", rows)
    QgsProject.instance().addMapLayer(points)
    outputs = run(
        "design", {"PIPES": mine, "MANHOLES": points, "OUTPUT_PIPES": TEMPORARY, "OUTPUT_MANHOLES": TEMPORARY}
    )
    result = outputs["OUTPUT_PIPES"]

    # The second is drawn backwards, but its ids say which end is up. The third must not get half of a new grade.
    log, _ = write(result, mine, "invert_up invert_dn", FIELDS="invert_up=invert_up:m")
    # Crowns lie 1 m below the rims, and the pipes are 300 mm.
    assert column(mine, "invert_up") == [102.7, 101.7, 90]
    assert column(mine, "invert_dn") == [*column(result, "invert_dn")[:2], NULL]
    assert log.about("one of them could not") == ["z"]

    given = {"RESULT": result, "LAYER": mine, "WRITE": ["shape"]}
    assert mine.renameAttribute(1, "SHAPE") and "other words" in refusal("write_results", given)

    result.dataProvider().changeAttributeValues({1: {result.fields().indexOf("cost"): None}})
    mine.changeAttributeValue(3, 0, "another")
    log, _ = write(result, mine, "cost", REPLACE=True)
    assert column(mine, "cost") == [5, round(column(result, "cost")[1], 5), NULL] and log.about("is rounded") == ["y"]
    assert log.about("the result has none") == ["x"] and log.about("has another id") == ["another"]

    log, counts = write(outputs["OUTPUT_MANHOLES"], points, "rim", FIELDS="rim=top")
    assert column(points, "top") == [104, 105, 103, 102, 101, NULL, NULL], log.warnings
    assert counts["UNMATCHED"] == len(log.about("cannot be told from another")) == 2


def test_postgis_layers_are_designed_and_written_to(town):
    with server() as (connection, sql):
        sql(
            "CREATE TABLE mains (gid serial PRIMARY KEY, asset int, dia numeric(5, 0), note text, short varchar(1), "
            "geom geometry(LineString, 32617)); CREATE ROLE viewer LOGIN; GRANT SELECT ON mains TO viewer"
        )
        rows = (f"('SRID=32617;{wkt}', {asset or 'NULL'}, {size or 'NULL'}, '{note}')"
                for note, (wkt, asset, size) in PIPES.items())  # fmt: skip
        sql(f"INSERT INTO mains (geom, asset, dia, note) VALUES {', '.join(rows)}")

        def opened(user="owner"):
            return QgsVectorLayer(f"{connection} user={user} key=gid table=mains (geom)", "My mains", "postgres")

        mine = QgsProject.instance().addMapLayer(opened())
        result = design(mine)["OUTPUT_PIPES"]
        assert sorted(column(result, "gid")) == [1, 2, 3, 3, 4, 5, 6]
        write_undo_and_commit(result, mine, opened)
        assert sql("SELECT note FROM mains WHERE invert_up > invert_dn ORDER BY 1") == ["lateral", "plain", "repeated"]

        given = {"RESULT": result, "LAYER": mine, "WRITE": ["barrels"]}
        assert "is a key" in refusal("write_results", {**given, "FIELDS": "barrels=gid"})
        viewed = QgsProject.instance().addMapLayer(opened("viewer"))
        assert "read-only" in refusal("write_results", {**given, "LAYER": viewed})

        # A filter, and a pipe that has no key yet.
        assert mine.setSubsetString("note <> 'moved'") and mine.startEditing()
        assert "nextval" in draw(mine, line((50, 40), (50, 0)), note="new")["gid"]
        assert set(table(design(mine)["OUTPUT_PIPES"])) == {*PIPES, "new"} - {"moved"}
