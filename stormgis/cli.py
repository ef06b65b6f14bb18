"""The `stormgis` command."""

from __future__ import annotations

import argparse
import atexit
import gc
import json
import logging
import os
import signal
import sys
import tempfile
import textwrap
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

from . import __version__
from .disk import ran_out_of_room, working_folder
from .messages import JsonLines, Terminal
from .request import Request
from .spec.errors import InputError
from .spec.jobs import JOBS, Job
from .spec.settings import STANDARDS
from .spec.units import both_labels

log = logging.getLogger("stormgis")


def main(argv: Sequence[str] | None = None) -> int:
    """0 when the job ran, 1 for failures under --strict, 2 for bad input, 3 for a fault of our own."""
    parser = _parser()
    options, rest = parser.parse_known_args(argv)
    if rest and options.job != "calc":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    gc.set_threshold(500_000)  # a city is millions of objects and hardly a cycle
    handler = JsonLines() if options.messages == "json" else Terminal()
    log.addHandler(handler)
    log.setLevel(logging.DEBUG)
    before = signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))  # so that a draft is removed
    temporary = None
    try:
        if options.job == "calc":
            for line in _calculation(options, rest):
                log.info("%s", line)
            return 0
        temporary = Path(tempfile.gettempdir())
        if argv is None:  # the process is ours
            _gather_temporary_files(temporary)
        result = import_module(f".jobs.{JOBS[options.job].function}", __package__).run(_request(options))
        return int(options.strict and not result.ok)
    except InputError as error:
        log.error("%s", error)
        return 2
    except MemoryError:
        log.error("There is not enough memory. Work on a part of the network or the DEM.")
        return 2
    except (KeyboardInterrupt, SystemExit) as stop:
        log.error("Stopped before the end. No file is left half written.")
        return 130 if isinstance(stop, KeyboardInterrupt) else 143
    except Exception as error:
        if temporary and ran_out_of_room(temporary, str(error)):
            log.error("No space left in the temporary folder %s. Make room, or set TMPDIR to another.", temporary)
            return 2
        if os.environ.get("STORMGIS_DEBUG"):
            raise
        log.error("StormGIS failed (%r), and wrote nothing. Set STORMGIS_DEBUG=1 for details to report.", error)
        return 3
    finally:
        signal.signal(signal.SIGTERM, before)
        log.removeHandler(handler)
        handler.close()


def _gather_temporary_files(temporary: Path) -> None:
    """Into one folder, which the next run clears if this one is killed. Libraries use theirs until the exit."""
    until_exit = ExitStack()
    atexit.register(until_exit.close)
    tempfile.tempdir = str(until_exit.enter_context(working_folder(temporary)))


def _request(options: argparse.Namespace) -> Request:
    from .files.standards import parse_value

    job = JOBS[options.job]
    given = {name: getattr(options, name, None) for name in ("network", *(source.name for source in job.inputs))}
    typed = _pairs(options.set, "--set", "KEY=VALUE")
    settings = {name: parse_value(value) for name, value in typed.items()}
    for name in (setting.name for setting in job.settings if setting.kind == "text" and setting.name in typed):
        if not isinstance(settings[name], str):  # an id such as 1.10 is no number
            settings[name] = typed[name]
    fields = _pairs(getattr(options, "field", []), "--field", "ROLE=COLUMN")
    inputs = {name: path for name, path in given.items() if path is not None}
    saved, save = (getattr(options, name, None) for name in ("fields", "save_fields"))
    files = {file.name: path for file in job.files if not file.beside and (path := getattr(options, file.name))}
    copies = json.loads(options.copies.read_text("utf-8")) if options.copies else {}
    return Request(job, inputs, Path(options.output), options.standard, settings, fields, saved, save, files, **copies)


def _calculation(options: argparse.Namespace, words: list[str]) -> Iterable[str]:
    """`words` are the calculator's name and any KEY=VALUE, in any order among the options."""
    from .files.standards import parse_value
    from .jobs import calc
    from .jobs.calc import text

    if not words and not options.set:
        return text.catalogue()
    calculator = calc.find(words[0] if words else "")
    if options.help:
        return text.explanation(calculator)
    inputs = {}
    for word in (*words[1:], *options.set):
        name, equals, value = (part.strip() for part in word.partition("="))
        name = name.lower()
        if not equals or name in inputs:
            raise InputError(f"'{word}' {'is given twice' if equals else 'has no value'}. Give each KEY=VALUE once.")
        inputs[name] = parse_value(value)
    results = calc.run(calculator.name, inputs)
    if options.json:
        return [json.dumps(results)]
    return text.sheet(calculator, results, calc.read(calculator, inputs).units)


def _pairs(items: list[str], flag: str, form: str) -> dict[str, str]:
    for item in items:
        if "=" not in item:
            raise InputError(f"{flag} {item} has no value. Write {flag} {form}.")
    return {key.strip().lower(): value.strip() for key, _, value in (item.partition("=") for item in items)}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="stormgis", description="Design and check drainage networks.")
    parser.add_argument("--version", action="version", version=f"stormgis {__version__}")
    commands = parser.add_subparsers(dest="job", metavar="JOB", required=True)
    for job in JOBS.values():
        command = commands.add_parser(
            job.name, help=job.title, description=textwrap.fill(job.help, 79), epilog=_settings_help(job),
            formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False,
        )  # fmt: skip
        add = command.add_argument
        if job.model:
            add("network", nargs="?", metavar="FILE", help=job.model.help)
        elif job.inputs:
            if "mains" in job.layers:
                name, what = "NETWORK", "A GeoPackage with layers `pipes` and `nodes`, or an EPANET .inp file."
            else:
                name, what = "NETWORK.gpkg", "A file with layers `pipes` and `manholes`."
            add("network", nargs="?", metavar=name, help=what)
            add("--field", action="append", default=[], metavar="ROLE=COLUMN", help="A field's column, or COLUMN:UNIT.")
            add("--fields", type=Path, metavar="FILE.toml", help="A saved mapping of fields to columns.")
            add("--save-fields", type=Path, metavar="FILE.toml", help="Save the mapping that is used.")
        for source in job.inputs:
            flags = dict.fromkeys([f"--{source.name}".replace("_", "-"), f"--{source.name}"])
            add(*flags, dest=source.name, metavar="F", help=source.help)
        add("--standard", metavar="NAME|FILE.toml", help=f"One of {', '.join(STANDARDS)}, or your own file.")
        add("--set", action="append", default=[], metavar="KEY=VALUE", help="A setting, over the standard's.")
        add("--strict", action="store_true", help="Exit with 1 if any finding is an error.")
        add("--messages", choices=("text", "json"), default="text", help="JSON lines are for programs.")
        add("--copies", type=Path, help=argparse.SUPPRESS)  # the plugin's `stand_ins` and `companions`, as JSON
        for file in (file for file in job.files if not file.beside):
            add(f"--{file.name.replace('_', '-')}", type=Path, metavar=f"F{'|'.join(file.suffixes)}", help=file.help)
        add("-o", "--output", required=True, metavar=f"OUT{'|'.join(job.output.suffixes)}", help=job.output.help)
    add = commands.add_parser("calc", help="One hand calculation", add_help=False, allow_abbrev=False).add_argument
    add("--set", action="append", default=[])
    add("--json", action="store_true")
    add("--messages", choices=("text", "json"), default="text")
    add("-h", "--help", action="store_true")
    return parser


def _settings_help(job: Job) -> str:
    lines = ["settings:"]
    for setting in job.settings:
        kind = both_labels(setting.quantity) or ", ".join(setting.choices)
        text = f"{setting.label}{f' ({kind})' if kind else ''}. {setting.help}"
        lines.append(textwrap.fill(text, 79, initial_indent=f"  {setting.name:22}", subsequent_indent=" " * 24))
    return "\n".join(lines)
