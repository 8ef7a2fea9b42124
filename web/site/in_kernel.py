"""Run in each of the build's kernels, before the first cell, to log what the notebook reads."""

import importlib.util
import json
import os
import sys

LOG = os.open(os.environ["SARGENT89_READS"], os.O_WRONLY | os.O_APPEND)
READS = {"open", "os.listdir", "os.scandir", "sqlite3.connect"}
UNSEEN = {"socket.connect", "subprocess.Popen", "os.system", "os.posix_spawn", "os.fork"}


def note(event: str, arguments: tuple) -> None:
    """Write one line of JSON: a path, or null for an input that cannot be checked later."""
    if event in UNSEEN:
        os.write(LOG, b"null\n")
    elif event in READS and not isinstance(arguments[0], int):
        path = os.path.abspath(os.fsdecode(arguments[0] or "."))
        if sys._getframe(1).f_code.co_filename.startswith("<frozen importlib"):
            if event != "open":  # an import lists each folder that it looks in
                return
            if os.path.basename(os.path.dirname(path)) == "__pycache__":
                if not path.endswith(".pyc"):  # a draft of one
                    return
                path = importlib.util.source_from_cache(path)
        os.write(LOG, json.dumps(path).encode() + b"\n")


sys.addaudithook(note)
