"""Descriptions of the columns that are figures of a plan's summary."""


def summary_key(key: str) -> str:
    """A link to where the manual gives its meaning."""
    return f"[`{key}`](keys.md#summaryjson)"


def from_summary(*keys: str) -> dict[str, str]:
    return {key: f"This is the plan's {summary_key(key)}." for key in keys}
