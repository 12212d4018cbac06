"""How days, times and amounts are worded for people."""

from convrptw.model.instance import Instance


def amount_label(value: float) -> str:
    """Seven decimals at most, which is enough to show any excess over the checks' slack."""
    return f"{value:.7f}".rstrip("0").rstrip(".")


def count_label(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def day_label(instance: Instance, day: int) -> str:
    name = f" ({instance.day_names[day]})" if instance.day_names else ""
    return f"day {day + 1}{name}"


def time_label(instance: Instance, time: float) -> str:
    if not instance.clock_times:
        return amount_label(time)
    minutes, seconds = divmod(round(time * 60), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
