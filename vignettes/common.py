"""What the vignettes share: their two options, Monte Carlo errors and printed tables."""

import argparse
from pathlib import Path

import numpy as np
from arviz_stats.base import array_stats

_parser = argparse.ArgumentParser(allow_abbrev=False)
_parser.add_argument("--quick", action="store_true", help="a few iterations, to see that it runs")
_parser.add_argument("--data", type=Path, help="a folder with the data that are not ours to ship")
OPTIONS = _parser.parse_known_args()[0]  # a notebook passes arguments of its own

RUN = {"seed": 1, "printtime": False}


def length(full: int, quick: int = 60) -> int:
    """Return a run's length, or a token one under --quick."""
    return quick if OPTIONS.quick else full


def data_file(stem: str) -> Path | None:
    """Return the file of this name, with any ending, in the --data folder."""
    return next(iter(sorted(OPTIONS.data.glob(f"{stem}.*"))), None) if OPTIONS.data else None


def posterior_mean(trace: object, chains: int = 2, digits: int = 2) -> str:
    """Format a trace's mean and its Monte Carlo standard error."""
    values = np.asarray(trace, float).reshape(chains, -1)
    error = float(array_stats.mcse(values, method="mean")) if np.ptp(values) else 0.0
    return f"{values.mean():.{digits}f} ± {error:.{digits}f}"


def replicated(values: object, form: str = ".3f") -> str:
    """Format the mean of independent replicates, such as chains, and its standard error."""
    values = np.asarray(values, float)
    return f"{values.mean():{form}} ± {values.std(ddof=1) / len(values) ** 0.5:{form}}"


def print_table(rows: list[dict[str, object]]) -> None:
    """Print rows as a Markdown table."""
    cells = [list(rows[0]), *([str(value) for value in row.values()] for row in rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    for line in cells:
        print("|", " | ".join(map(str.ljust, line, widths)), "|")
    print()
