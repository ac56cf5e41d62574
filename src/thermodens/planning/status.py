"""The state of every configured day."""

from dataclasses import dataclass
from datetime import date

from thermodens.planning.plan import Plan
from thermodens.products.paths import DAILY_STAGES, daily_path
from thermodens.stages.logs import failure_in

STATES = ("done", "partial", "unusable", "absent", "pending")


@dataclass(frozen=True)
class DayStatus:
    """One of STATES, why, and the inputs that will still change."""

    day: date
    state: str
    reason: str = ""
    provisional: str = ""


def day_status(plan: Plan, satellite: str, day: date) -> DayStatus:
    """What has become of a day."""
    job = plan.job("density", satellite, day)
    record = plan.ledger.record(daily_path("density", satellite, day))
    if job.absent and (record is None or record.absent):
        return DayStatus(day, "absent", "not in the archive")
    if record is None or record.fingerprint != job.fingerprint:
        return DayStatus(day, "pending", _why_pending(plan, satellite, day, record is not None))
    kept = "kept as it was, as the archive no longer has the day" if job.absent else ""
    state = "done" if record.status == "ok" else record.status
    return DayStatus(day, state, "; ".join(filter(None, (record.reason, kept))), record.provisional)


def _why_pending(plan: Plan, satellite: str, day: date, exists: bool) -> str:
    for stage in DAILY_STAGES:
        log = daily_path(stage, satellite, day, "logs")
        if (cause := failure_in(plan.root / log)) and not plan.is_done(stage, satellite, day):
            return f"{stage} failed: {cause} ({log})"
    return "its inputs or settings have changed" if exists else "not processed yet"
