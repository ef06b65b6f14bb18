"""One calculator as a Processing algorithm, whose outputs are numbers that a model can pass on."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingUtils,
)

from ..stormgis.spec.calculators import SUBJECTS, Calculator
from ..stormgis.spec.jobs import Job, Output
from .algorithm import JobAlgorithm
from .arguments import set_arguments
from .call import Call
from .engine import run_engine
from .help import job_help
from .outputs import asked_file, check_destinations
from .parameters import file_destination, setting_parameter, sink_name, with_unit
from .translation import tr


class CalculatorAlgorithm(JobAlgorithm):
    """A job with settings alone. Every parameter may be blank: the engine knows the defaults, and what it needs."""

    def __init__(self, calculator: Calculator) -> None:
        inputs = tuple(
            replace(value, help=replace(value, help=tr(value.help)).explained)
            for value in calculator.inputs
            if value.kind != "file"
        )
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
        for value in self.job.settings:
            self.addParameter(setting_parameter(value))
        for file in self.job.files:
            self.addParameter(file_destination(sink_name(file.name), file, optional=True))
        for output in self.calculator.outputs:
            kind = QgsProcessingOutputNumber if output.kind == "real" else QgsProcessingOutputString
            self.addOutput(kind(output.name.upper(), with_unit(output.label, output.quantity)))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        call = Call(self.job, self, parameters, context, feedback)
        check_destinations(call)
        files = {file.name: path for file in self.job.files if (path := asked_file(call, sink_name(file.name)))}
        inputs = [*set_arguments(call), *(f"--set={name}={path}" for name, path in files.items())]
        with TemporaryDirectory(prefix="stormgis_", dir=QgsProcessingUtils.tempFolder()) as folder:
            said = run_engine(["calc", self.calculator.name, *inputs, "--json"], Path(folder), {}, feedback)
        results = json.loads(said[-1])
        if results["note"]:
            feedback.pushWarning(results["note"])
        return {
            **{key.upper(): json.dumps(got) if isinstance(got, (dict, list)) else got for key, got in results.items()},
            **{sink_name(name): str(path) for name, path in files.items()},
        }
