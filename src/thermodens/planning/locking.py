"""One run at a time in a working folder.

The kernel drops this lock with the process that holds it, so a killed run leaves nothing to
unlock, as Snakemake's own lock files would.
"""

import fcntl
import logging
import time
from pathlib import Path
from typing import IO

from thermodens.errors import BusyError
from thermodens.planning.state import STATE

_PATIENCE = 2.0  # s, for a killed run's processes to be gone
logger = logging.getLogger(__name__)


def lock_folder(root: Path) -> IO[bytes]:
    """Take the lock. It is held until the returned file is closed."""
    (root / STATE).mkdir(parents=True, exist_ok=True)
    file = (root / STATE / "lock").open("ab")
    deadline = time.monotonic() + _PATIENCE
    while True:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() > deadline:
                file.close()
                raise BusyError(f"Another run is at work in {root.resolve()}.") from None
            time.sleep(0.1)
            continue
        except OSError:
            logger.warning("This file system has no locks: start only one run at a time.")
        return file
