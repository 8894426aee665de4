"""Time windows for air traffic flow management.

Names are imported on first use, so that a command pays only for the libraries that it needs.
"""

import logging

import lazy_loader

from airslack.support.runtime.forks import watch_forks as _watch_forks

logging.getLogger(__name__).addHandler(logging.NullHandler())  # silent unless asked
_watch_forks()

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
