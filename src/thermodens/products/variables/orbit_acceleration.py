"""The orbit-derived acceleration."""

from thermodens.products.schema import Schema, Variable, category, time_axis

SCHEMA = Schema(
    "orbit_acceleration",
    "Non-gravitational acceleration from a precise orbit",
    "The orbit's acceleration less all conservative forces, in the body frame, at the orbit's own "
    "epochs. Each value is the mean between the epoch's two neighbours; an arc's ends repeat "
    "the next value.",
    {
        **time_axis(),
        "acceleration": Variable(
            ("time", "axis"),
            "m s-2",
            "non-gravitational acceleration, body frame, unsmoothed",
            "f4",
        ),
        "disturbed": category(
            ("time",), "whether a manoeuvre or a spike is near", {"quiet": 0, "disturbed": 1}
        ),
        "spike": category(
            ("time",), "whether any axis stands far out from its neighbours", {"no": 0, "spike": 1}
        ),
        "attitude_assumed": category(
            ("time",), "whether the attitude was measured", {"measured": 0, "assumed": 1}
        ),
        "cross_track_amplitude": Variable(
            (), "m s-2", "once-per-revolution amplitude across track, a check of the frames"
        ),
    },
)
