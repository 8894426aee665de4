"""A summary's figures in words."""

from airslack.model.summary import (
    Summary,
    added_cost_is_rough,
    first_step_cost,
    may_overload_less,
    slack_of,
)
from airslack.support.wording import counted


def warnings_in_words(summary: Summary) -> list[str]:
    """What a reader must know before any figure."""
    texts = overload_in_words(summary), rough_in_words(summary)
    return [text for text in texts if text]


def overload_in_words(summary: Summary) -> str:
    """Empty unless the plan exceeds a capacity."""
    if not summary.overload:
        return ""
    settings, changes = summary.settings, summary.changes
    cures = [
        *["search longer"] * may_overload_less(summary),
        *["allow cancelling (cancel_cost)"] * (settings.cancel_cost is None),
        *["drop the limits on single flights' delays"] * bool(changes.limits or changes.protected),
        f"allow more than {settings.max_delay_min} min of delay (max_delay_min)",
    ]
    aloft = " For flights that have left, only more capacity helps." * bool(summary.now)
    return (
        f"This plan breaks a limit: capacity is exceeded by {counted(summary.overload, 'flight')} "
        f"in all. To cure that, {', or '.join(cures)}.{aloft}"
    )


def rough_in_words(summary: Summary) -> str:
    """Empty unless the plan is rough."""
    if not summary.rough:
        return ""
    if may_overload_less(summary):
        least = f"as low as {summary.overload_bound:,}" if summary.overload_bound else "avoidable"
        why = f"The overload is {summary.overload:,} here, but may be {least}"
    elif added_cost_is_rough(summary):
        added, bound = summary.added_delay_cost, summary.added_delay_cost_bound
        least = f"only {bound:,.1f}" if bound and bound > 0.05 else "nothing"
        why = f"The change adds {added:,.1f} to the delay cost here, but may add {least}"
    else:
        cost, bound = first_step_cost(summary), summary.delay_cost_bound
        least = f"as low as {bound:,.1f}" if bound else "much lower"
        why = f"The delay cost is {cost:,.1f} here, but may be {least}"
    return f"These figures are rough. {why}. Search longer before you rely on them."


def added_in_words(summary: Summary) -> str:
    """Empty unless the plan was set against an earlier one."""
    if summary.added_delay_cost is None:
        return ""
    # Adding 0 turns a rounded -0.0 into 0.0.
    added, bound = round(summary.added_delay_cost, 2) + 0.0, summary.added_delay_cost_bound
    text = f"{added:+,.2f} in delay cost"
    if bound is not None:
        least = round(bound, 2) + 0.0
        text += " (proved)" if least >= added else f" (no plan is below {least:+,.2f})"
    minutes = summary.added_ground_delay_min
    return text if minutes is None else f"{text}, and {minutes:+,} min of ground delay"


def status_in_words(summary: Summary) -> str:
    if summary.status == "optimal":
        return "optimal (both steps proved)"
    if summary.status == "overloaded":
        least = (
            "the least possible"
            if summary.overload == summary.overload_bound
            else f"at least {summary.overload_bound} cannot be avoided"
        )
        return f"overloaded ({summary.overload:,} above capacity; {least})"
    why = {
        "finished": f"the {summary.method} method does not prove the joint optimum",
        "gap": "within the gap asked for",
        "time limit": "stopped by the time limit",
        "little gain": "more time was bringing little; with a time limit it goes on",
        "interrupt": "interrupted",
        "unfinished": "the search was still going on",
        "solver failure": "HiGHS failed, so the proof is incomplete",
    }
    if summary.method == "joint":
        why["finished"] = "a plan of the same least cost that cancels other flights may be wider"
    return f"feasible ({why[summary.stopped]})"


def promise_in_words(summary: Summary) -> str:
    """What `no_worse_than` holds a plan to."""
    held = summary.changes
    later = f"over {held.margin_min:g} min later" if held.margin_min else "later"
    who = "No flight that has yet to leave" if summary.now else "No flight"
    rival = f"under {held.no_worse_than}"
    if held.limits_kept:
        rival = (
            f"it did {rival} in an earlier run, whose limits are kept although the day may differ"
        )
    return f"{who} takes off or lands {later} than {rival}"


def footing_in_words(summary: Summary) -> list[str]:
    """What the delay rests on."""
    by_basis, sentences = summary.delay_by_basis_min, []
    if total := sum(by_basis.values()):
        words = {
            "modelled": "modelled capacities",
            "published": "real capacities",
            "given": "capacities not marked as real or modelled",
        }
        parts = [
            f"{by_basis[key] / total:.0%} ({by_basis[key]:,} min) comes from {words[key]}"
            for key in words
            if by_basis.get(key)
        ]
        sentences.append(f"Of the delay that limits cause, {', and '.join(parts)}.")
    for sector, airport in summary.climbs_counted.items():
        sentences.append(
            f"The main cause, {sector}, is a sector without levels, so it counts the climbs and "
            f"descents of {airport}, which a real sector up high does not. Import it again "
            "with levels, such as FL240-UNL for each file of high sectors."
        )
    return sentences


def bound_in_words(bound: float | None, gap: float | None, digits: int = 0) -> str:
    if bound is None or gap is None:
        return ""
    if gap >= 1e-9 and not bound:
        return " (no bound above 0 was proved)"
    return " (proved)" if gap < 1e-9 else f" (bound {bound:,.{digits}f}, gap {gap:.2%})"


def cost_lines(s: Summary) -> list[tuple[str, str]]:
    least, slack = first_step_cost(s), slack_of(s)
    text = f"{least:,.2f}{bound_in_words(s.delay_cost_bound, s.delay_cost_gap, 2)}"
    if not slack:
        return [("Delay cost", text)]
    spent = f"{s.delay_cost / least - 1:.1%} above the least" if least else "the least"
    return [
        ("Delay cost", f"{s.delay_cost:,.2f}, {spent}; the slack allows {100 * slack:g}%"),
        ("Least cost", text),
    ]


def delay_lines(s: Summary) -> list[tuple[str, str]]:
    """The delay at landing, and its two parts. A plan that was stored without has only lateness."""
    rerouted = f"{counted(s.rerouted_flights, 'flight')} rerouted"
    if s.ground_delay_min is None or s.landing_delay_min is None:
        lateness = (
            f"{s.delay_min:,} min past the on-time margin, at take-off plus at landing, "
            f"on {s.delayed_flights:,} of {s.flights:,} flights"
        )
        return [("Lateness", lateness), ("Detours", rerouted)]
    ground = f"{s.ground_delay_min:,} min; {s.held_flights:,} of {s.flights:,} flights held"
    if s.mean_hold_min:
        ground += f", {s.mean_hold_min:.1f} min on average and {s.longest_hold_min} at most"
    in_the_air = s.landing_delay_min - s.ground_delay_min
    return [
        ("Delay", f"{s.landing_delay_min:,} min at landing, which is the sum of the next two"),
        ("Ground delay", ground),
        ("In the air", f"{in_the_air:,} min, by detours and by slowing down; {rerouted}"),
    ]
