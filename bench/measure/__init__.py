"""Clocks, counters and memory, and the sampler."""
