"""Allocation schemes, one for each way of handling the weights."""
