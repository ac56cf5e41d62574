"""What the process tells cron. A bad day is a result, and so ends in OK."""

from enum import IntEnum

from thermodens.errors import BusyError, ConfigError, DiskFullError, DownloadError, FormatError
from thermodens.files import is_no_room


class ExitCode(IntEnum):
    """See docs/running.md."""

    OK = 0
    FAILED = 1  # some jobs failed; the next run tries them again
    BAD_INPUT = 2  # the command, the config or a file named in it must be mended
    UNREACHABLE = 3  # a listing or a table could not be fetched
    DISK_FULL = 4
    BUSY = 75  # EX_TEMPFAIL: another run holds the folder
    INTERRUPTED = 130


def exit_code(error: Exception) -> ExitCode:
    """The code for an error that ended a command."""
    if isinstance(error, DiskFullError) or is_no_room(error):
        return ExitCode.DISK_FULL
    codes: dict[type, ExitCode] = {
        ConfigError: ExitCode.BAD_INPUT,
        FormatError: ExitCode.BAD_INPUT,
        DownloadError: ExitCode.UNREACHABLE,
        BusyError: ExitCode.BUSY,
    }
    return codes.get(type(error), ExitCode.FAILED)
