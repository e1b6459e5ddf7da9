"""Holds every command's JSON to the published schema."""

import json

import jsonschema
import pytest
from conftest import ROOT

SCHEMA = json.loads((ROOT / "docs/result.schema.json").read_text())
TOWN = "burglaries.csv --window town.geojson"


def keys(value):
    if isinstance(value, dict):
        return set(value).union(*map(keys, value.values()))
    return set().union(*map(keys, value)) if isinstance(value, list) else set()


@pytest.mark.parametrize(
    ("form", "command", "status"),
    [
        ("analyze", f"analyze {TOWN} -k 2 --guard 100", 0),
        ("analyze", "analyze lightning.csv --points-crs none --nsim 1", 0),
        ("groups", "analyze burglaries.csv --window wards.geojson --zones name --by date --nsim 0", 0),
        ("calc", "calc --n 20 --area 4km2 --mean-distance 100m --perimeter 8km", 0),
        ("curves", f"curves {TOWN} --functions G,F,J,K,L,pcf --nsim 19", 0),
        ("curves", f"curves {TOWN} --nsim 0", 0),
        ("curves", f"curves {TOWN} --nsim 9 --pointwise", 0),
        ("analyze", "analyze crashes.csv --baseline streets.geojson --nsim 19", 0),
        ("near", "near flu.csv --to streets.geojson --baseline blocks.geojson --nsim 19", 0),
        ("groups", f"near {TOWN} --to streets.geojson --by kind --nsim 19", 0),
        ("curves", f"curves {TOWN} --to streets.geojson --nsim 19", 0),
        ("types", "types burglaries.csv --by kind", 0),
        ("values", "values stand.csv --value dbh --nsim 39", 0),
        ("value_groups", "values plots.csv --value x --sample plot --by species --nsim 39", 0),
        ("analyze", "analyze stand.csv --covariates hill.tif,wood.geojson|field=soil --nsim 39", 0),
        ("compare", "compare plots.csv --sample plot --by treatment", 0),
        ("groups", "analyze plots.csv --sample plot --nsim 19", 0),
        ("curve_groups", "curves plots.csv --sample plot --nsim 19", 0),
        ("curve_groups", "curves plots.csv --sample plot --by species --functions L --nsim 19", 0),
        ("hotspots", f"hotspots {TOWN} --nsim 39", 0),
        ("hotspots", "hotspots wards.geojson --count cholera --weight people --max-radius 1km", 0),
        ("quadrats", f"quadrats {TOWN}", 0),
        ("repeats", "repeats burglaries.csv --time date --nsim 39", 0),
        ("hotspots", "hotspots burglaries.csv --time date --ongoing --nsim 39", 0),
        ("groups", f"analyze {TOWN} --time date --per week --nsim 0", 0),
        ("analyze", "analyze crashes.csv --network streets.geojson -k 2 --nsim 19", 0),
        ("curves", "curves crashes.csv --network streets.geojson --nsim 19", 0),
        ("near", "near crashes.csv --to nests.csv --network streets.geojson --nsim 19", 0),
        ("density", f"density {TOWN} -o density.tif", 0),
        ("density", f"density {TOWN} --top 2% --time date", 0),
        ("density", "density crashes.csv --network streets.geojson", 0),
        ("groups", f"hotspots {TOWN} --by kind --nsim 39", 0),
        ("hotspots", "hotspots burglaries.csv --network streets.geojson --nsim 39", 0),
        ("written", "annotate burglaries.csv -o nn.shp", 0),
        ("written", "simulate random --n 5 --window 0,0,1,1 -o random.csv", 0),
        ("batch", "batch jobs.csv --window town.geojson --nsim 0", 0),
        ("batch", "batch jobs.csv --window town.geojson --nsim 0 --by kind", 3),
        ("batch", "batch questions.csv --nsim 39", 0),
    ],
)
def test_results_follow_the_schema(nearstat, form, command, status):
    result = json.loads(nearstat(f"{command} --format json", status=status))
    jsonschema.validate(result, SCHEMA)
    jsonschema.validate(result, {"$defs": SCHEMA["$defs"], "$ref": f"#/$defs/{form}"})
    assert keys(result) <= keys(SCHEMA), "the schema does not describe every key"


def damaged(value):
    """Copies of a result, in each of which one key is missing or has a value of another type."""
    if isinstance(value, list):
        yield from ((path, [changed, *value[1:]]) for item in value[:1] for path, changed in damaged(item))
    elif isinstance(value, dict):
        for key, own in value.items():
            yield f"-{key}", {other: value[other] for other in value if other != key}
            yield key, {**value, key: [[]] if not isinstance(own, list) else "text"}
            yield from ((path, {**value, key: changed}) for path, changed in damaged(own))


def later_keys(schema):
    """Those that a release added, which the stored results of earlier ones lack."""
    if isinstance(schema, list):
        return set().union(*map(later_keys, schema))
    if not isinstance(schema, dict):
        return set()
    own = {key for key, about in schema.get("properties", {}).items() if "default" in about}
    return own | later_keys(list(schema.values()))


@pytest.mark.parametrize(
    ("form", "command"),
    [
        ("analyze", "analyze flu.csv --baseline blocks.geojson --weight population --nsim 19"),
        ("groups", f"analyze {TOWN} --by kind --nsim 19"),
        ("near", f"near {TOWN} --to streets.geojson --nsim 19"),
        ("types", "types burglaries.csv --by kind --nsim 19"),
        ("hotspots", f"hotspots {TOWN} --nsim 39"),
        ("quadrats", f"quadrats {TOWN} --nsim 0"),
        ("density", f"density {TOWN} -o density.tif"),
        ("batch", "batch jobs.csv --window town.geojson --nsim 0"),
    ],
)
def test_the_schema_refuses_a_key_that_is_missing_or_mistyped(nearstat, form, command):
    result = json.loads(nearstat(f"{command} --format json"))
    validator = jsonschema.Draft202012Validator({"$defs": SCHEMA["$defs"], "$ref": f"#/$defs/{form}"})
    accepted = {path for path, changed in damaged(result) if validator.is_valid(changed)}
    assert validator.is_valid(result) and accepted <= {f"-{key}" for key in later_keys(SCHEMA)}


def test_the_schema_refuses_a_p_above_1(nearstat):
    result = json.loads(nearstat(f"analyze {TOWN} --format json"))
    result["test"]["p"] = 2
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(result, SCHEMA)


def test_a_result_of_the_first_release_is_valid():
    stored = (ROOT / "tests/command/released-journal.jsonl").read_text().splitlines()[-1]
    jsonschema.validate(json.loads(stored)["result"], SCHEMA)
