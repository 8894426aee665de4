"""The report's figures as Plotly objects, for notebooks."""

from datetime import timedelta
from html import escape

import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from airslack.analysis.traffic import Traffic
from airslack.files.scenario_folder import ScenarioOrPath
from airslack.model.scenario import Columns
from airslack.plan import PlanOrPath, planned
from airslack.report.profiles import Drawn
from airslack.support.arguments import public
from airslack.support.errors import InputError, Problem
from airslack.support.wording import suggestion

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#8a939b"  # told apart with any colour vision
SCALE = "YlOrBr"


def _figure(title: str, x: str = "", y: str = "") -> go.Figure:
    return go.Figure(
        layout={
            "title": escape(title),
            "xaxis_title": x,
            "yaxis_title": y,
            "template": "plotly_white",
        }
    )


class Figures:
    """The report's figures for notebooks: `Figures(scenario, plan).load("HUB1").show()`.

    Args:
        scenario: The scenario that the plan was made for.
        plan: The plan to draw.

    Raises:
        InputError: The plan does not belong to the scenario.
    """

    @public
    def __init__(self, scenario: ScenarioOrPath, plan: PlanOrPath) -> None:
        scenario, plan = planned(scenario, plan)
        self._drawn, self._plan = Drawn(Traffic.of(scenario, plan), plan), plan

    def map(self) -> go.Figure:
        """Draw the places by the width that they take away.

        Returns:
            A Plotly figure: the heat map, if the scenario has no outlines and no known airports.
        """
        geography = self._drawn.geography
        sectors, airports = geography.sectors, geography.airports
        if not (sectors or airports):
            return self.heat_map()
        lost = dict(self._plan.tables["places"].select("location", "width_lost_min").iter_rows())
        for area, members in self._drawn.areas.items():
            shared = lost.pop(area, 0)
            lost |= {member: lost.get(member, 0) + shared for member in members}
        most = max([1, *lost.values()])
        title = (
            "Width taken away (min)" + "; positions of sectors are estimated" * geography.estimated
        )
        figure = _figure(title, "Longitude", "Latitude")
        points = (geography.centres if geography.estimated else {}) | airports
        for name, rings in sectors.items():
            x, y = zip(*(point for ring in rings for point in (*ring, (None, None))), strict=True)
            colour = sample_colorscale(SCALE, lost.get(name, 0) / most)[0]
            label = f"{escape(name)}: {lost.get(name, 0):,} min"
            line = {"color": GREY, "width": 0.5}
            figure.add_scatter(
                x=x, y=y, mode="lines", fill="toself", fillcolor=colour, line=line, name=label
            )
        marker = {
            "color": [lost.get(name, 0) for name in points],
            "symbol": ["circle" if name in airports else "square" for name in points],
            "colorscale": SCALE,
            "cmin": 0,
            "cmax": most,
        }
        figure.add_scatter(
            x=[at[0] for at in points.values()],
            y=[at[1] for at in points.values()],
            text=[escape(name) for name in points],
            mode="markers",
            marker=marker | {"showscale": True, "size": 10, "line": {"width": 1}},
            name="airports",
        )
        return figure.update_layout(showlegend=False, yaxis_scaleanchor="x")

    @public
    def heat_map(self, places: int = 30) -> go.Figure:
        """Draw the width that the worst places take away, by hour.

        Args:
            places: How many to show.

        Returns:
            A Plotly figure.
        """
        worst = self._plan.tables["places"]["location"].head(places).to_list()
        losses = self._drawn.hourly_losses
        losses = losses.filter(losses["location"].is_in(worst))
        names = [escape(name) for name in losses["location"]]
        figure = _figure("Width taken away (min)", "UTC")
        figure.add_heatmap(
            x=losses["hour"].to_list(),
            y=names,
            z=losses["width_lost_min"].to_list(),
            colorscale=SCALE,
        )
        return figure.update_yaxes(
            type="category", categoryarray=[escape(name) for name in worst[::-1]]
        )

    @public
    def load(self, place: str, kind: str | None = None) -> go.Figure:
        """Draw demand, planned load and capacity over time, for a place's first limit.

        Args:
            place: The place's name.
            kind: Take the first limit of this kind, such as "departure".

        Returns:
            A Plotly figure.

        Raises:
            InputError: The place has no such limit.
        """
        profiles = self._drawn.profiles
        own = sorted(profiles.get(place, ()), key=lambda p: p.label != p.series.kind)  # flows last
        if not (found := [p for p in own if kind in (None, p.series.kind, p.label)]):
            raise InputError(
                Problem(
                    f"{place!r} has no such limit", suggestion(place, profiles, "Check the name")
                )
            )
        profile, start = found[0], self._drawn.scenario.start
        times = [
            start + timedelta(minutes=profile.begin + k * profile.step)
            for k in range(len(profile.load))
        ]
        figure = _figure(
            f"{place}: {profile.label}", "Block begins (UTC)", f"Flights in {profile.length} min"
        )
        figure.add_bar(x=times, y=profile.load, name="planned load", marker_color=BLUE)
        for name, values, colour in (
            ("demand", profile.demand, ORANGE),
            ("capacity", profile.capacity, "black"),
        ):
            figure.add_scatter(
                x=times, y=values, name=name, mode="lines", line={"shape": "hvh", "color": colour}
            )
        return figure

    def widths(self) -> go.Figure:
        """Draw the share of windows of each width, by phase.

        Returns:
            A Plotly figure.
        """
        figure = _figure("Window widths", "Width (min)", "Share of windows")
        for phase, colour in (("departure", BLUE), ("entry", GREY), ("arrival", ORANGE)):
            own = self._plan.tables["phases"].filter(phase=phase)
            figure.add_bar(
                x=own["width_min"].to_list(),
                y=own["share"].to_list(),
                name=phase,
                marker_color=colour,
            )
        return figure.update_yaxes(tickformat=".0%")

    @public
    def flight(self, name: str) -> go.Figure:
        """Draw a flight's windows on a time line, with their reasons.

        Args:
            name: The flight's name.

        Returns:
            A Plotly figure.

        Raises:
            InputError: The flight is unknown, or cancelled.
        """
        own = self._plan.windows.filter(flight=name).sort("seq")
        if own.is_empty():
            raise InputError(
                Problem(f"flight {name!r} has no windows", "Take a name from plan.flights")
            )
        traffic = self._drawn.traffic
        block = int(traffic.overloaded[Columns(traffic.scenario).flights.number[name]])
        title = name if block < 0 else f"{name}: over capacity at {traffic.name(block)}"
        figure = _figure(title, "UTC").add_bar(
            base=own["opens"].to_list(),
            x=(own["width_min"] * 60_000).to_list(),
            y=[escape(node) for node in own["node"]],
            hovertext=[escape(reason or "full width") for reason in own["limited_by"]],
            marker_color=[ORANGE if reason else BLUE for reason in own["limited_by"]],
            orientation="h",
        )
        return figure.update_xaxes(type="date").update_yaxes(type="category", autorange="reversed")
