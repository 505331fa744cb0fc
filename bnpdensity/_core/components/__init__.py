"""Kernels with their base measures."""
