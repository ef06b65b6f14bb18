"""One job as a Processing algorithm: write the sources, run the engine, fill the sinks."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback
from qgis.PyQt.QtWidgets import QWidget

from ...stormgis.spec.jobs import Job
from ..call import Call
from ..engine.run import run_engine
from ..translation import tr
from .arguments import setting_arguments
from .base import Algorithm, scratch_folder
from .defaults import with_defaults
from .destinations import asked_file, check_destinations, with_fixed_output
from .fields import field_arguments, saved_fields
from .help import job_help
from .outputs import deliver, draft_files, result_name, temporary_home
from .parameters import definitions, one_output
from .sources import write_sources


class JobAlgorithm(Algorithm):
    def __init__(self, job: Job) -> None:
        super().__init__()
        self.job, self.group_id = job, job.group

    def createInstance(self) -> JobAlgorithm:
        return JobAlgorithm(self.job)

    def name(self) -> str:
        return self.job.name

    def displayName(self) -> str:
        return tr(self.job.title)

    def shortDescription(self) -> str:
        return tr(self.job.help)

    def shortHelpString(self) -> str:
        return job_help(self.job, self.parameterDefinitions())

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        for definition in definitions(self.job):
            self.add(definition)

    def createCustomParametersWidget(self, parent: QWidget | None = None) -> None:
        """QGIS asks this just before it builds its own dialog, and never for a model, a batch or a script."""
        if self.job.layers:
            one_output(self)

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> Any:
        # The engine checks these, and names the remedy where QGIS would only say "incorrect value".
        left_to_engine = {"STANDARD", *(setting.name.upper() for setting in self.job.settings)}
        rest = {name: value for name, value in parameters.items() if name not in left_to_engine}
        return super().checkParameterValues(rest, context)

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        call = with_fixed_output(with_defaults(Call(self.job, self, parameters, context, feedback)))
        mapping = saved_fields(call)
        settings = [*setting_arguments(call), *field_arguments(call, mapping)]
        check_destinations(call)
        with scratch_folder() as scratch:
            result = scratch / "result" / result_name(call)
            result.parent.mkdir()
            whole = asked_file(call, "OUTPUT")
            home = whole.parent if whole else temporary_home()
            inputs, names = write_sources(call, scratch, {str(result.parent.resolve()): str(home)})
            drafts = draft_files(call, scratch)
            files = [f"--{name.replace('_', '-')}={draft}" for name, draft in drafts.items()]
            names.update({str(draft): draft.name for draft in drafts.values()})
            run_engine([self.job.name, *inputs, *settings, *files, "-o", str(result)], scratch, names, feedback)
            return {**deliver(call, result, drafts, home), **({"OUTPUT_FIELDS": mapping} if mapping else {})}
