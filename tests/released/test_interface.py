"""What scripts rely on. The algorithms of QGIS are pinned in plugin/inside/released.py."""

import inspect
import re

import pytest
from released import pins

import stormgis
from stormgis.cli import main
from stormgis.spec.calculators import CALCULATORS
from stormgis.spec.fields import LAYERS
from stormgis.spec.findings import FINDINGS
from stormgis.spec.jobs import JOBS
from stormgis.spec.settings import SETTINGS, STANDARDS
from stormgis.spec.units import FLOW_UNITS, QUANTITIES


def typed(records):
    """Each name with its kind and quantity, and each of its choices."""
    return [
        *(":".join(filter(None, [record.name, record.kind, record.quantity])) for record in records),
        *(f"{record.name}={choice}".replace(" ", "_") for record in records for choice in record.choices),
    ]


def flags(job, capsys):
    with pytest.raises(SystemExit):
        main([job, "--help"])
    return re.findall(r"(?<=[\s\[])--?[a-z][\w-]*", capsys.readouterr().out.partition("\n\n")[0])


def test_the_public_names_are_those_that_are_pinned(capsys):
    found = {
        "stormgis.__all__": stormgis.__all__,
        "arguments of a job": list(inspect.signature(stormgis.design).parameters),
        "Result": [name for name in dir(stormgis.Result({}, None)) if name[0] != "_"],
        "standards": STANDARDS,
        "units": [f"{name}:{si[0]}|{us[0]}".replace(" ", "_") for name, (si, us) in QUANTITIES.items()],
        "flow units": list(FLOW_UNITS),
        "settings": typed(SETTINGS.values()),
        "findings": list(FINDINGS),
    }
    for name, job in JOBS.items():
        found[f"{name}: flags"] = flags(name, capsys)
        found[f"{name}: inputs"] = [given.name for given in job.inputs]
        found[f"{name}: settings"] = [setting.name for setting in job.settings]
        found[f"{name}: outputs"] = [
            *(LAYERS[layer].stored for layer in job.layers),
            *(file.name + suffix for file in job.files for suffix in file.suffixes),
            *job.output.suffixes,
        ]
    for name, calculator in CALCULATORS.items():
        found[f"calc {name}: inputs"] = typed(calculator.inputs)
        found[f"calc {name}: outputs"] = typed(calculator.outputs)
    found |= {f"layer {name}, stored as {layer.stored}": typed(layer.fields) for name, layer in LAYERS.items()}
    pins.check("interface.json", found)


def test_a_lost_name_and_a_new_one_both_fail(tmp_path, monkeypatch):
    monkeypatch.setattr(pins, "FOLDER", tmp_path)
    monkeypatch.delenv("STORMGIS_PIN", raising=False)
    (tmp_path / "pins.json").write_text('{"jobs": "check design"}')
    for names, message in ((["check"], "gone or changed.*design"), (["check", "design", "dig"], "for ever.*dig")):
        with pytest.raises(AssertionError, match=message):
            pins.check("pins.json", {"jobs": names})
