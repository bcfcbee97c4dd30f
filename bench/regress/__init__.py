"""Whether a change made anything slower, bigger or wrong.

`gate` measures two versions now, and `stored` reads two results files. Both hand their readings to
`intervals` and `verdicts`. `boot` and `probe` run inside the workers of a gate.
"""
