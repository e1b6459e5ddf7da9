"""The little of a GeoPackage that carries one layer to the compiled part, and one back."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

# "GP", version 0, little-endian without an envelope, and the number of the CRS.
HEADER = b"GP\x00\x01\x01\x00\x00\x00"
# The size of the envelope that may follow a header, by the number in its flags.
ENVELOPES = (0, 32, 48, 48, 64)
SCHEMA = """
    PRAGMA journal_mode = OFF;
    PRAGMA synchronous = OFF;
    CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
    CREATE TABLE gpkg_contents (table_name);
    CREATE TABLE gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id);
"""


class Column(NamedTuple):
    name: str
    sql_type: str
    # None leaves it null throughout.
    values: list[Any] | None


class Contents(NamedTuple):
    wkb: list[bytes | None]
    columns: list[Column]
    crs: str | None


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def write(path: Path, ids: Iterable[int], wkb: list[bytes | None], columns: list[Column], crs: str | None) -> None:
    """`crs` is well-known text or an EPSG code."""
    geometry = "geometry"
    while geometry in (column.name.lower() for column in columns):
        geometry += "_"
    declared = [f"{geometry} BLOB", *(f"{quoted(column.name)} {column.sql_type}" for column in columns)]
    filled = {quoted(column.name): column.values for column in columns if column.values is not None}
    names = ["_rowid_", geometry, *filled]
    blobs = (shape and HEADER + shape for shape in wkb)

    with closing(sqlite3.connect(path)) as db, db:
        db.executescript(SCHEMA)
        organization, _, code = (crs or "").partition(":")
        db.execute("INSERT INTO gpkg_spatial_ref_sys VALUES (1, ?, ?, ?)", (organization, code, crs))
        db.execute("INSERT INTO gpkg_geometry_columns VALUES ('layer', ?, 'GEOMETRY', ?)", (geometry, 1 if crs else 0))
        db.execute(f"CREATE TABLE layer ({', '.join(declared)})")
        insert = f"INSERT INTO layer ({', '.join(names)}) VALUES ({', '.join('?' * len(names))})"
        db.executemany(insert, zip(ids, blobs, *filled.values(), strict=True))


def read(path: Path) -> Contents:
    """The one layer of a file that nearstat wrote."""
    with closing(sqlite3.connect(path)) as db:
        table, geometry, srs_id, organization, code, definition = db.execute(
            "SELECT table_name, column_name, srs_id, organization, organization_coordsys_id, definition "
            "FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id)"
        ).fetchone()
        sql_types = dict(db.execute("SELECT name, type FROM pragma_table_info(?) WHERE NOT pk", (table,)))
        names = ", ".join(map(quoted, sql_types))
        rows = db.execute(f"SELECT {names} FROM {quoted(table)} ORDER BY _rowid_").fetchall()
    values = {name: [row[position] for row in rows] for position, name in enumerate(sql_types)}
    wkb = [blob and blob[len(HEADER) + ENVELOPES[blob[3] >> 1 & 7] :] for blob in values.pop(geometry)]
    columns = [Column(name, sql_types[name], values[name]) for name in values]
    if srs_id <= 0:
        return Contents(wkb, columns, None)
    return Contents(wkb, columns, f"EPSG:{code}" if organization == "EPSG" else definition)
