"""The settings of listings and downloads."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TransferOptions:
    provider: str = "isdc"  # or "podaac"
    timeout: float = 60.0  # s
    retries: int = 5  # after the first attempt
    backoff: float = 2.0  # s, the first wait; it doubles
    connections: int = 4
    size_limit: float = 4e9  # bytes in one file
    credential_host: str | None = None  # the one host that gets the environment's credentials
