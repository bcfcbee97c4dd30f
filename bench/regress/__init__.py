"""The command `regress`: whether a change made anything slower, bigger or wrong."""
