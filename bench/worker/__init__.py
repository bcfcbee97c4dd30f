"""Processes that run plugins and can be killed.

A command holds a `handle.Worker` and sends it requests (`protocol`). The worker's loop
(`__main__`) answers them, and reaches the plugins only through `host`.

A gate loads this folder and `measure/` into the process of another version too, under another
package name. So both versions are measured by the same code, and only `host` comes from the other
version. That is why the code that runs there imports no kernel and no library but NumPy, psutil
and Numba, which every release has.
"""
