import pkgutil
import runpy
from pathlib import Path

import stormgis.jobs
from stormgis.hydraulics.losses import METHODS
from stormgis.spec.fields import LAYERS
from stormgis.spec.jobs import JOBS
from stormgis.spec.settings import LOSS_METHODS, SETTINGS, STANDARDS

ROOT = Path(__file__).resolve().parents[1]


def test_the_reference_page_is_up_to_date():
    assert runpy.run_path(str(ROOT / "tools/reference.py"))["page"]() == (ROOT / "docs/reference.md").read_text("utf-8")


def test_field_names_fit_a_shapefile():
    assert max(len(field.name) for layer in LAYERS.values() for field in layer.fields) <= 10


def test_every_job_is_a_public_function():
    assert all(callable(getattr(stormgis, j.function)) and j.function in stormgis.__all__ for j in JOBS.values())


def test_the_jobs_folder_holds_the_jobs_and_their_steps():
    found = {module.name for module in pkgutil.iter_modules(stormgis.jobs.__path__)}
    assert found == {"calc", "steps", *(job.function for job in JOBS.values())}


def test_every_loss_method_and_standard_is_on_offer():
    assert set(METHODS) == set(LOSS_METHODS)
    assert {path.stem for path in (ROOT / "stormgis/spec/standards").glob("*.toml")} == set(STANDARDS)


def test_every_setting_is_offered_by_some_job():
    assert {setting.name for job in JOBS.values() for setting in job.settings} == set(SETTINGS)
