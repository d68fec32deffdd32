"""Invented boundaries: two provinces of square districts, each with a district called Central."""

import io
import json
import zipfile
from itertools import pairwise

import numpy as np
import shapefile

# Province, district, and its south-west corner in degrees.
DISTRICTS = [
    ("North", "Central", (30, 12)),
    ("North", "São João", (31, 12)),
    ("North", "Birnin Gwari", (32, 12)),
    ("North", "Jema'a", (33, 12)),
    ("South", "Lakeside", (30, 11)),
    ("South", "Riverside", (31, 11)),
    ("South", "Hilltop", (32, 11)),
    ("South", "Central", (33, 11)),
]


def square(x, y, size=1):
    return [[x, y], [x, y + size], [x + size, y + size], [x + size, y], [x, y]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def collection(features):
    """From (properties, geometry) pairs."""
    entries = [{"type": "Feature", "properties": p, "geometry": shape} for p, shape in features]
    whole = {"type": "FeatureCollection", "features": entries}
    return json.dumps(whole, ensure_ascii=False).encode()


def geojson(scale=1, with_provinces=True):
    return collection(
        (
            {"FID": n, "DISTRICT": name} | ({"PROVINCE": province} if with_provinces else {}),
            polygon(square(x * scale, y * scale, scale)),
        )
        for n, (province, name, (x, y)) in enumerate(DISTRICTS)
    )


def dhis2_export():
    """Three levels in one file, each naming its parent only by a code."""
    features = [
        (
            {"name": f"{name} Province", "level": "2", "parent": "root"},
            polygon([[30, y], [34, y], [34, y + 1], [30, y + 1], [30, y]]),
        )
        for name, y in (("North", 12), ("South", 11))
    ]
    for n, (province, name, (x, y)) in enumerate(DISTRICTS):
        district = {"type": "MultiPolygon", "coordinates": [[square(x, y)]]}
        clinic = {"type": "Point", "coordinates": [x + 0.5, y + 0.5]}
        features += [
            ({"name": f"{name} District", "level": "3", "parent": f"id{province[0]}"}, district),
            ({"name": f"Clinic {n}", "level": "4", "parent": f"id{n}"}, clinic),
        ]
    return collection(features)


def shapefile_parts(name="districts", encoding="utf-8", scale=1, points=False):
    """Written by pyshp, with no .prj."""
    files = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**files, encoding=encoding) as writer:
        writer.field("PROVINCE", "C", 8)
        writer.field("DISTRICT", "C", 14)
        writer.field("CODE", "N", 8, 2)
        for n, (province, district, (x, y)) in enumerate(DISTRICTS):
            if points:
                writer.point(x * scale, y * scale)
            else:
                writer.poly([square(x * scale, y * scale, scale)])
            writer.record(province, district, 101 + n)
    parts = {f"{name}.{suffix}": file.getvalue() for suffix, file in files.items()}
    return parts | {f"{name}.cpg": encoding.encode()}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, each in files.items():
            archive.writestr(zipfile.ZipInfo(name), each, method)
    return content.getvalue()


def district_table():
    rows = (f"{p},{name},{300 + 20 * n},{200 - 10 * n}" for n, (p, name, _) in enumerate(DISTRICTS))
    return "\n".join(["province,district,confirmed,clinical", *rows]).encode()


def winding_grid(names, columns, points_a_side=40):
    """A country of districts with winding borders, in about as much detail as a real one."""
    along, rng = np.linspace(0, 1, points_a_side, endpoint=False), np.random.default_rng(0)
    corners = np.array(square(0, 0))
    ring = np.vstack([a + np.outer(along, b - a) for a, b in pairwise(corners)])
    waves = [(rng.normal(0, pace, (2, 2)), 0.25 / pace) for pace in (2, 6, 15, 40)]

    def shape(n):
        xy = ring + divmod(n, columns)[::-1]
        xy += sum(height * np.sin(xy @ wave) for wave, height in waves)
        return polygon((xy / 3 + 4).round(5).tolist())

    return collection(({"name": name}, shape(n)) for n, name in enumerate(names))
