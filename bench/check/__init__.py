"""Holding plugins to their contracts.

`inspection` takes a plugin through ascending sizes, so the first failure is a smallest one. What
happens at one size depends only on that size and the seed, so ``-n`` repeats it. The modules named
`…_trials` call the plugin, and run in a worker.
"""
