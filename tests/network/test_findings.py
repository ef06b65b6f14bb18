"""The words of findings."""

import re

import numpy as np
import pytest
import shapely

from stormgis.network.findings import Findings
from stormgis.network.table import Table
from stormgis.spec.fields import PIPES
from stormgis.spec.findings import FINDINGS
from stormgis.spec.units import Units


def messages(code, where, **values):
    pipes = Table(PIPES, len(where), "pipes")
    pipes.id = np.array(["a", "b"], object)
    pipes.geometry = shapely.points([[0, 0], [1, 0]])
    findings = Findings(Units("si"))
    findings.add(code, pipes, np.array(where), **values)
    return findings.issues({"pipes": pipes}).message.tolist()


@pytest.mark.parametrize(
    ("where", "start"), [([True, False], "1 pipe never reaches 0.6 m/s."), ([True, True], "2 pipes never reach 0.6")]
)
def test_words_agree_with_the_count(where, start):
    assert messages("slow_main", where, limit=0.6)[0].startswith(start)


def test_words_agree_with_each_features_own_number():
    one, three = messages("no_outfall", [True, True], number=np.array([1, 3]))
    assert one.startswith("Pipe a: 1 pipe ends here") and three.startswith("Pipe b: 3 pipes end here")


def test_brackets_in_users_text_stay():
    assert "[x|y]" in messages("unknown_id", [True, False], name="[x|y]")[0]


def test_every_count_has_a_singular():
    counting = [finding for finding in FINDINGS.values() if re.search(r"\{count\}|\(s\)", finding.cause)]
    assert counting and [finding.code for finding in counting if "|" not in finding.cause] == []
