"""The ``bnpdensity`` command."""

import argparse
import io
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

import bnpdensity
from bnpdensity.inputs.observations import observations

MODELS = ("MixNRMI1", "MixNRMI2", "MixPY1", "MixPY2", "MixEpsNGG", "MixPK", "MixDGP")
MULTIVARIATE_DEFAULT = "MixDGP"

# Options that go, under the same name, to the fitting function and to read_data.
RUN_OPTIONS = {
    "seed": (int, "makes the run repeatable"),
    "Nit": (int, "iterations per chain (default 1500)"),
    "Pbi": (float, "the share of them that is burn-in"),
    "thin": (int, "keep every THIN-th draw"),
    "nchains": (int, "the number of chains (default 1)"),
    "ncores": (int, "the number of threads (default all)"),
}
READ_OPTIONS = {
    "table": (str, "the sheet, or the object in an R file"),
    "encoding": (str, "such as cp1252"),
    "sep": (str, "the separator between cells"),
    "decimal": (str, "the decimal mark"),
    "skip": (int, "lines to pass over at the top"),
    "missing": (str, "'drop' to leave out rows with missing values"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"bnpdensity: error: {' '.join(message.split())}\n")


def _parser() -> _Parser:
    parser = _Parser(prog="bnpdensity", description=bnpdensity.__doc__)
    parser.add_argument("--version", action="version", version=bnpdensity.__version__)
    fit = parser.add_subparsers(dest="command", required=True).add_parser(
        "fit", help="fit a mixture to a file and print its summary"
    )
    fit.add_argument("file", type=Path, help="CSV, TSV, plain numbers, Excel, .rda or .rds")
    fit.add_argument(
        "--column",
        "--columns",
        action="append",
        dest="columns",
        metavar="NAME",
        help="a column's name, or position from 0; repeat it for several",
    )
    fit.add_argument(
        "--model",
        type=_model_name,
        choices=MODELS,
        help=f"default MixNRMI2, or {MULTIVARIATE_DEFAULT} for several columns",
    )
    fit.add_argument("--standardize", action="store_true", help="for MixNRMI1 and MixNRMI2")
    fit.add_argument("--plot", type=Path, metavar="FILE", help="write the plot: .png, .pdf, .svg")
    fit.add_argument("--save", type=Path, metavar="FILE", help="write the fit, for bnpdensity.load")
    running, reading = fit.add_argument_group("sampling"), fit.add_argument_group("reading")
    for group, options in ((running, RUN_OPTIONS), (reading, READ_OPTIONS)):
        for name, (kind, text) in options.items():
            flags = dict.fromkeys([f"--{name}", f"--{name.lower()}"])
            group.add_argument(*flags, type=kind, help=text)
    reading.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="whether a row names the columns"
    )
    return parser


def _model_name(text: str) -> str:
    """Ignore case, and R's "cens": the file says whether its data are censored."""
    return {name.lower(): name for name in MODELS}.get(text.lower().removesuffix("cens"), text)


def _given(arguments: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _check_outputs(arguments: argparse.Namespace) -> None:
    """Find a bad output path before the run, not after it."""
    taken = [arguments.file.resolve()]
    for name, path in _given(arguments, ["plot", "save"]).items():
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(f"--{name} {path} must name a file in a folder that exists.")
        if path.resolve() in taken:
            raise ValueError(f"--{name} {path} would overwrite the data or the other output.")
        taken.append(path.resolve())
    if arguments.plot:
        import matplotlib
        from matplotlib.backend_bases import FigureCanvasBase

        matplotlib.use("agg")
        if arguments.plot.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
            raise ValueError(f"--plot {arguments.plot} needs an ending such as .png, .pdf or .svg.")


def _fit(arguments: argparse.Namespace) -> int:
    _check_outputs(arguments)
    reading = _given(arguments, ["columns", "header", *READ_OPTIONS])
    data = observations(bnpdensity.read_data(arguments.file, **reading))
    model = arguments.model or (MULTIVARIATE_DEFAULT if data.dimension > 1 else "MixNRMI2")
    if data.dimension > 1 and model.startswith(("MixNRMI", "MixPY")):
        raise ValueError(f"{model} fits one column; choose among {list(data.names)} with --column.")
    options = _given(arguments, list(RUN_OPTIONS))
    if arguments.standardize and model.startswith("MixNRMI"):
        options["standardize"] = True
    elif arguments.standardize:
        raise ValueError(f"--standardize is for the MixNRMI models; {model} adapts to the units.")

    fit = getattr(bnpdensity, model)(data, printtime=sys.stderr.isatty(), **options)
    if arguments.save:
        fit.save(arguments.save)
    print(fit.summary())
    if arguments.plot:
        np.ravel(fit.plot())[0].figure.savefig(arguments.plot, dpi=150)
    return 130 if fit.interrupted else 0


def _show_warning(message: Any, *_: Any) -> None:
    print(f"bnpdensity: warning: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. A user's mistake gives one line and exit status 2."""
    parser = _parser()
    arguments = parser.parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a column's name may not suit the console
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning  # type: ignore[assignment]
        try:
            return _fit(arguments)
        except (ValueError, TypeError, OSError, ImportError) as error:
            parser.error(str(error))
        except KeyboardInterrupt:
            return 130
