"""One calculator as a Processing algorithm, whose outputs are numbers that a model can pass on."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
)

from ...stormgis.spec.calculators import SUBJECTS, Calculator
from ...stormgis.spec.jobs import Job, Output
from ...stormgis.spec.units import Units
from ..call import Call
from ..engine.run import run_engine
from ..translation import tr
from .arguments import set_arguments
from .base import scratch_folder
from .destinations import asked_file, check_destinations
from .help import job_help
from .job import JobAlgorithm
from .parameters import file_destination, setting_parameter, sink_name, with_unit


class CalculatorAlgorithm(JobAlgorithm):
    """A job with settings alone. Every parameter may be blank: the engine knows the defaults, and what it needs."""

    def __init__(self, calculator: Calculator) -> None:
        inputs = tuple(value for value in calculator.inputs if value.kind != "file")
        files = tuple(
            Output(file.name, file.label, file.help, file.choices) for file in calculator.inputs if file.kind == "file"
        )
        group = next(name for name, members in SUBJECTS.items() if calculator in members)
        super().__init__(
            Job(f"calc_{calculator.name}", calculator.title, group, calculator.help, (), inputs, (), files)
        )
        self.calculator = calculator

    def createInstance(self) -> CalculatorAlgorithm:
        return CalculatorAlgorithm(self.calculator)

    def shortHelpString(self) -> str:
        blanks = tr(
            "Fill in what you know, and leave the rest blank: the answer is in the log. "
            "Where two units are named, the first applies unless you set Units to us."
        )
        return job_help(self.job, self.parameterDefinitions(), blanks)

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        for value in self.calculator.inputs:
            if value.kind != "file":
                parameter = setting_parameter(value)
                default = f"{value.default} {Units().label(value.quantity)}".strip()
                note = "" if value.default is None else tr("Default: {value}.").format(value=default)
                self.add(parameter, f"{parameter.help()} {note}".strip())
        for file in self.job.files:
            self.add(file_destination(sink_name(file.name), file, optional=True))
        for output in self.calculator.outputs:
            kind = QgsProcessingOutputNumber if output.kind == "real" else QgsProcessingOutputString
            self.add_output(kind(output.name.upper(), with_unit(output.label, output.quantity)))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        call = Call(self.job, self, parameters, context, feedback)
        check_destinations(call)
        files = {file.name: path for file in self.job.files if (path := asked_file(call, sink_name(file.name)))}
        inputs = [*set_arguments(call), *(f"--set={name}={path}" for name, path in files.items())]
        with scratch_folder() as scratch:
            said = run_engine(["calc", self.calculator.name, *inputs, "--json"], scratch, {}, feedback)
        results = json.loads(said[-1])
        if results["note"]:
            feedback.pushWarning(results["note"])
        return {
            **{key.upper(): json.dumps(got) if isinstance(got, (dict, list)) else got for key, got in results.items()},
            **{sink_name(name): str(path) for name, path in files.items()},
        }
