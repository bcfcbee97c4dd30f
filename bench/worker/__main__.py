"""The worker's loop: run each request, and reply."""

import gc
import os
import threading

from . import channel
from .protocol import Reply, Stage, as_accident, as_failure, decode


def serve() -> None:
    """Answer requests until the command hangs up."""
    gc.disable()  # until `Start` has imported the libraries, which saves a quarter of that time
    from . import startup, state

    lines, pid = channel.connect(), os.getpid()
    startup.watch_compiler()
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
        restored = state.restore()
        channel.send(Reply(result, not restored or threading.active_count() > threads))
        del result  # a failure refers to the frames of the call


if __name__ == "__main__":
    serve()
    os._exit(0)  # without waiting for a plugin's threads
