"""thermodens status."""

import json
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from thermodens.cli.exit_codes import ExitCode
from thermodens.planning.listings import Refresh
from thermodens.planning.plan import Plan
from thermodens.planning.status import STATES, DayStatus, day_status
from thermodens.planning.survey import take_survey
from thermodens.products.paths import product_days
from thermodens.settings.loading import load_settings


def status(options: Namespace) -> ExitCode:
    """Report on the configured days, and on later ones that `update` has added."""
    settings, root = load_settings(options.config), options.workdir
    if settings.end:
        made = (day for name in settings.load_satellites() for day in product_days(root, name))
        settings = settings.model_copy(update={"end": max([settings.end, *made])})
    plan = Plan(settings, take_survey(settings, root, Refresh.NEVER), root)
    days = statuses(plan)
    if options.json:
        print(json.dumps({name: _as_json(rows) for name, rows in days.items()}, indent=1))
    else:
        print("\n".join(summary(days)))
    return ExitCode.OK


def statuses(plan: Plan) -> dict[str, list[DayStatus]]:
    """Every day's status by satellite."""
    days = {
        name: [day_status(plan, name, day) for day in plan.days(name)] for name in plan.satellites
    }
    plan.ledger.save()
    return days


def summary(days: dict[str, list[DayStatus]], most: int | None = None) -> Iterator[str]:
    """Counts by satellite, then the reasons, with neighbouring days that share one on one line."""
    for name, rows in days.items():
        counts = ", ".join(f"{count} {state}" for state, count in _counts(rows).items())
        yield f"{name}: {counts}" if rows else f"{name}: no day of the mission is in the range"
        lines = []
        for _, group in groupby(rows, key=lambda row: replace(row, day=rows[0].day)):
            first, *others = group
            notes = [first.reason, first.provisional and f"uses {first.provisional}"]
            if any(notes):
                span = f"{first.day} to {others[-1].day}" if others else first.day
                lines.append(f"  {span}  {first.state}: {'; '.join(filter(None, notes))}")
        yield from lines if most is None else lines[max(len(lines) - most, 0) :]
        if most and len(lines) > most:
            yield f"  (`thermodens status` also shows the {len(lines) - most} earlier reasons)"


def _counts(rows: list[DayStatus]) -> dict[str, int]:
    return {state: sum(row.state == state for row in rows) for state in STATES}


def _as_json(rows: list[DayStatus]) -> dict[str, object]:
    return {"counts": _counts(rows), "days": [vars(row) | {"day": str(row.day)} for row in rows]}
