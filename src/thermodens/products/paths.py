"""Where the daily products lie under the working folder."""

from datetime import date

DAILY_STAGES = ("level1b", "orbit_acceleration", "radiation", "calibration", "retrieval", "density")


def daily_pattern(stage: str, folder: str = "results", suffix: str = ".nc") -> str:
    """A stage's file name with Snakemake's wildcards in it."""
    return f"{folder}/{stage}/{{satellite}}/{{year}}/{{satellite}}_{{day}}{suffix}"


def daily_path(stage: str, satellite: str, day: date, folder: str = "results") -> str:
    """One satellite-day's product or, with `folder="logs"`, its log."""
    pattern = daily_pattern(stage, folder, ".log" if folder == "logs" else ".nc")
    return pattern.format(satellite=satellite, year=day.year, day=day)
