"""The command `check`: testing plugins against their contracts.

A plugin is tried on ascending sizes, so the first failure is a smallest one. What happens at one
size depends only on that size and the seed, so ``-n`` repeats it.
"""
