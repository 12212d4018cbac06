"""The plan chooses departures and waits. In the paper's model, everything is as early as it can be.

`model/timetable.py` works out the times under either schedule.
"""

from convrptw.errors import InputError
from convrptw.model.rules.rule import Setting

SCHEDULES = ("earliest", "flexible")


class FlexibleSchedule(Setting):
    name = "flexible schedule"
    key = "schedule"
    default = "earliest"

    def checked(self, value: object) -> object:
        if value not in SCHEDULES:
            raise InputError(f"schedule must be {' or '.join(SCHEDULES)}, not {value!r}")
        return value
