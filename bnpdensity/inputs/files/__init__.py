"""Reading users' data files."""

from .reader import read_data

__all__ = ["read_data"]
