"""Checking what users pass in: arguments, arrays, censored rows and files."""
