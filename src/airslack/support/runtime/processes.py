"""Starting another Python process."""

import os
import subprocess
import sys
from typing import Any


def start_python(program: str, **streams: Any) -> "subprocess.Popen[bytes]":
    """It imports from where this one does, wherever its working folder is."""
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    command = [sys.executable, "-P", "-c", program]
    return subprocess.Popen(command, env=os.environ | {"PYTHONPATH": path}, **streams)
