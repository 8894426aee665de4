"""DDR2 .so6 files: a segment of a trajectory on each line."""

import re
from collections.abc import Sequence

import polars as pl

from airslack.files.streams import read_text
from airslack.sources.importers.reading import Flown, Reading
from airslack.sources.importers.tracks.flights import from_trajectories, of_the_day, readable
from airslack.sources.importers.traffic.format import Fit, TrafficFile, TrafficFormat

_LINE = re.compile(
    r"^(\S+\s+){4}\d{1,6}\s+\d{1,6}\s+(\S+\s+){4}\d{6}\s+\d{6}(\s+\S+){8}\s*$", re.MULTILINE
)


def _fit(file: TrafficFile, reading: Reading) -> Fit:
    return Fit.OWN if _LINE.search(file.head) else Fit.NONE


def _read(files: Sequence[TrafficFile], reading: Reading) -> Flown:
    lines = pl.concat(
        pl.DataFrame({"content": read_text(path).splitlines()})
        .with_columns(file=pl.lit(str(path)), row=pl.int_range(1, pl.len() + 1))
        .filter(~pl.col("content").str.contains(r"^\s*(#|$)"))
        for path in (file.path for file in files)
    )
    reading.account.read += len(lines)

    def field(index: int) -> pl.Expr:
        return pl.col("fields").list.get(index, null_on_oob=True)

    def point(end: int) -> dict[str, pl.Expr]:
        stamp = field(10 + end) + field(4 + end).str.zfill(6)
        level, lat, lon = (
            field(k).cast(pl.Float64, strict=False) for k in (6 + end, 12 + 2 * end, 13 + 2 * end)
        )
        time = stamp.str.to_datetime("%y%m%d%H%M%S", time_unit="us", time_zone="UTC", strict=False)
        return {"time": time, "lat": lat / 60, "lon": lon / 60, "level": level}

    rows = lines.with_columns(fields=pl.col("content").str.extract_all(r"\S+")).with_columns(
        **point(0),
        end=pl.struct([value.alias(name) for name, value in point(1).items()]),
        key=field(16),
        name=field(9),
        origin=field(1),
        destination=field(2),
        tail=pl.lit(None, pl.String),
    )
    ends_readable = pl.all_horizontal(
        pl.col("end").struct.field(f).is_not_null() for f in ("time", "lat", "lon")
    )
    rows = reading.account.drop(
        rows, (pl.col("fields").list.len() != 20) | ~ends_readable, "not a segment of .so6"
    )
    rows = of_the_day(readable(rows.drop("fields"), reading), reading)
    ends = rows.drop("time", "lat", "lon", "level").unnest("end")
    return from_trajectories(rows, reading, ends)


FORMAT = TrafficFormat("DDR2 .so6", _fit, _read)
