"""Files that no reader can use, each with the words of its refusal."""

import gzip
import io
import zipfile

ROW = b"location,kind,capacity,per_min\nA,departure,3,15\n"


def storm(share='"50%"', name='"a"', corner="[4, 4]"):
    geometry = f'{{"type": "Polygon", "coordinates": [[[0, 0], [4, 0], {corner}, [0, 0]]]}}'
    properties = f'{{"share": {share}, "name": {name}}}'
    return f'{{"type": "Feature", "properties": {properties}, "geometry": {geometry}}}'.encode()


def zipped(content, name="a.csv", **marks):
    """`marks` are written into the zip's list of files."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
        for key, value in marks.items():
            setattr(archive.getinfo(name), key, value)
    return packed.getvalue()


def padded(content, megabytes):
    """Joined pieces of gzip are one file, and are quick to make."""
    return gzip.compress(content) + gzip.compress(b" " * 1_000_000) * megabytes


BAD_FILES = {
    "long-share.geojson": (storm(share="9" * 5000), "more than 100 digits"),
    "long-share-on-line-2.geojson": (storm() + b"\n" + storm(share="9" * 5000), "100 digits"),
    "long-corner.geojson": (storm(corner=f"[4, {'9' * 400}]"), "more than 100 digits"),
    "deep.geojson": (storm(corner="[" * 600 + "]" * 600), "more than 50 levels"),
    "deeper.geojson": (storm(corner="[" * 50_000 + "]" * 50_000), "more than 50 levels"),
    "surrogate.geojson": (storm(name=r'"a\ud83d"'), "half of a character"),
    "deflate64.zip": (zipped(ROW, compress_type=9), "packed in a way that cannot be read"),
    "password.zip": (zipped(ROW, flag_bits=1), "locked with a password"),
    "large.geojson.gz": (padded(storm(), 33), "more than 32 MB"),
    "large.zip": (zipped(ROW, file_size=33_000_000), "more than 32 MB"),
    "large.xlsx": (zipped(b"", "xl/workbook.xml", file_size=33_000_000), "more than 32 MB"),
}
