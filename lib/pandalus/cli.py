"""The ``pandalus`` command. Exit status: 0 built, 2 bad input or usage, 1 anything else."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from pandalus.errors import BuildError, InputError, suggestion

FORMATS = ("html", "pdf")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a Windows console may lack a letter of a name
    try:
        return options.run(options)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except (BuildError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Stopped. The last good report is as it was.", file=sys.stderr)
        return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("pandalus", description="Reproducible stock-assessment reports.")
    parser.add_argument("--version", action="version", version=f"pandalus {version('pandalus')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    build = commands.add_parser("build", help="build a report")
    build.set_defaults(run=_build)
    check = commands.add_parser("check", help="read and validate every input; fit nothing")
    check.set_defaults(run=_check)
    for command in (build, check):
        command.add_argument("file", type=Path, help="the report file")
        command.add_argument("--year", type=int, help="the terminal year; later records are ignored")
        command.add_argument("--only", metavar="CHAPTER", help="one chapter, and those that it reads from")
    build.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder to write")
    build.add_argument("--format", type=_formats, default=list(FORMATS), help=f"any of {','.join(FORMATS)}")
    return parser


def _formats(text: str) -> list[str]:
    names = list(dict.fromkeys(name.strip().lower() for name in text.split(",")))
    for name in names:
        if name not in FORMATS:
            raise argparse.ArgumentTypeError(f'unknown format "{name}".{suggestion(name, FORMATS)}')
    return names


def _say(line: str) -> None:
    print(line, flush=True)


# Each command imports what it needs, so that --help and a usage error answer at once.


def _build(options: argparse.Namespace) -> int:
    from pandalus.build.pipeline import build
    from pandalus.build.report_file import load_report

    build(load_report(options.file, year=options.year, only=options.only), options.out, options.format, _say)
    return 0


def _check(options: argparse.Namespace) -> int:
    from pandalus.build.check import check_inputs
    from pandalus.build.report_file import load_report

    _say("\n".join(check_inputs(load_report(options.file, year=options.year, only=options.only))))
    return 0
