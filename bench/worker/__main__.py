"""The worker's loop: run each request, and reply."""

import gc
import os
import threading
from contextlib import suppress
from importlib import import_module

from . import channel, state
from .protocol import Reply, Stage, as_accident, as_failure, decode


def serve() -> None:
    """Answer requests until the command hangs up."""
    gc.disable()  # until `Start` has imported the libraries, which saves a quarter of that time
    lines, pid = channel.connect(), os.getpid()
    state.watch_compiler()
    with suppress(Exception):  # `Start` meets the error again, and reports it
        import_module(".version", __package__)  # now, while the command may still be busy
    for line in filter(bytes.strip, lines):
        channel.enter(Stage.PREPARING)
        threads = threading.active_count()
        try:
            result = decode(line).run()
        except BaseException as error:  # noqa: BLE001 (whatever a plugin raises becomes its row)
            if os.getpid() != pid:  # a child that a plugin forked, on its way out
                code = error.code if isinstance(error, SystemExit) else 1
                os._exit(code if isinstance(code, int) else int(code is not None))
            result = as_accident(error) or as_failure(error)
        if os.getpid() != pid:
            return
        is_changed = not state.restore() or threading.active_count() > threads
        channel.send(Reply(result, is_changed, state.may_have_children()))
        del result  # a failure refers to the frames of the call


if __name__ == "__main__":
    serve()
    os._exit(0)  # without waiting for a plugin's threads
