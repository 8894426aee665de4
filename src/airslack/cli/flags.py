"""The library's messages name arguments, in backticks. At the command line they are flags."""

import re

_ALIKE = (
    *("airport_rates", "allow_overload", "alternatives", "altitude_unit", "capacities"),
    *("date_order", "from_plan", "keep_changes", "levels", "now", "out", "rate_column", "routes"),
    *(
        "afresh",
        "announce_min",
        "margin_min",
        "no_worse_than",
        "share",
        "skip_unreadable",
        "taxi_in_min",
        "sent_by_now",
    ),
    *("scheduler", "sector_name", "sectors", "seeds", "taxi_min", "time_limit", "time_zone", "utc"),
)
FLAGS = {name: f"--{name.replace('_', '-')}" for name in _ALIKE} | {
    "columns": "--column",
    "day": "--date",
    "settings": "--set",
    "slacks": "--slack",
}
COMMANDS = {"airslack.check_plan": "`airslack check`", "airslack.critical": "`airslack critical`"}
_ARGUMENT = re.compile(r'`([\w.]+)(?:="([^"`]*)"|=\{"([^"`]*)": "([^"`]*)"\})?`')


def with_flags(message: object) -> str:
    """`time_limit` becomes --time-limit, and `columns={"a": "b"}` becomes --column a=b."""

    def flag(match: re.Match[str]) -> str:
        name, value, key, item = match.groups()
        if name not in FLAGS:
            return COMMANDS.get(name, match[0])
        return " ".join(filter(None, (FLAGS[name], f"{key}={item}" if key else value)))

    return _ARGUMENT.sub(flag, str(message))
