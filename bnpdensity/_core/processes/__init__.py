"""Priors on the weights, as laws on partitions."""
