"""The calls whose answers are pinned, and how the public surface is described."""

import inspect
import keyword
from pathlib import Path

from typer.main import get_command

import synth

HERE = Path(__file__).parent
EVERY_FIELD, RING, CONGESTED = (HERE / f"{name}.yaml" for name in ("every_field", "ring", "congested"))
FORMATS = ("yaml", "json", "xlsx", "csv", "tsv", "txt", "xml", "graphml", "geojson")

SEARCHES = {
    "links": (RING, {"add": 3, "objective": "connectivity", "strategy": "exact", "curve": True}),
    "stations": (RING, {"stations": 2, "strategy": "exact"}),
    "every_field": (EVERY_FIELD, {"budget": 150, "objective": "connectivity", "terminals": "A,B", "seed": 3}),
    "modules": (CONGESTED, {"strategy": "ilp"}),
}

# Between them these fill every part of every command's JSON. Each is (command, arguments, keywords).
CALLS = {
    "evaluate": ("evaluate", [EVERY_FIELD], {}),
    "evaluate displaced": ("evaluate", [HERE / "displacing.yaml"], {}),
    "optimize links": ("optimize", [RING], {"add": 2, "remove": 1, "strategy": "greedy", "curve": True}),
    "optimize stations": ("optimize", [RING], {"stations": 1}),
    "optimize modules": ("optimize", [CONGESTED], {"strategy": "ilp"}),
    "rank": ("rank", [[RING, RING]], {"baseline": RING}),
    "route": ("route", [CONGESTED], {}),
    "route with backups": ("route", [RING], {"backup": "link"}),
    "analyze": ("analyze", [EVERY_FIELD], {}),
    "analyze loads": ("analyze", [CONGESTED], {"include": "polynomial,curve,structure,cuts"}),
    "analyze a pair": (
        "analyze",
        [RING],
        {
            "terminals": "a,d",
            "include": "paths,cuts",
            "from_": "a",
            "to": "d",
            "line_rate": 64,
            "error_rate": 0.001,
            "required_capacity": 100,
        },
    ),
    "analyze chains": ("analyze", [RING], {"from_": "a", "to": "d", "min_chains": 2}),
    "protect": ("protect", [RING], {"from_": "a", "to": "d"}),
    "convert": ("convert", [EVERY_FIELD, "out.csv"], {}),
    "networks": ("networks", ["polska"], {}),
}


def call(name):
    command, arguments, keywords = CALLS[name]
    return getattr(synth, command)(*arguments, **keywords)


def command_line(name):
    command, arguments, keywords = CALLS[name]
    words = [command, *(arguments[0] if command == "rank" else arguments)]
    for key, value in keywords.items():
        flag = "--" + key.strip("_").replace("_", "-")
        words += [flag] if value is True else [flag, value]
    return words


def flags(app):
    """For each command, its flags and whether each takes a value."""
    group = get_command(app)
    return {
        name: {
            flag: "switch" if parameter.is_flag else "value"
            for parameter in command.params
            for flag in (*parameter.opts, *parameter.secondary_opts)
            if flag.startswith("-")
        }
        for name, command in {"synth": group, **group.commands}.items()
    }


def parameters(function):
    """The order of the positional parameters, and each named parameter's default."""
    named = [p for p in inspect.signature(function).parameters.values() if p.kind is not p.VAR_KEYWORD]
    return {
        "positional": [p.name for p in named if p.kind is not p.KEYWORD_ONLY],
        "defaults": {p.name: "required" if p.default is p.empty else repr(p.default) for p in named},
    }


def keys(data, path=""):
    """Each path into JSON data with the kind of its value, such as `designs[].added[].from: text`."""
    if isinstance(data, dict):
        found = {f"{path}: object"} if path else set()
        if not path.endswith(("assignment", "inexact", "interval")):  # whose keys are data
            for key, value in data.items():
                found |= {f"{path}.{key}".lstrip(".")} | keys(value, f"{path}.{key}".lstrip("."))
        return found
    if isinstance(data, list):
        return {f"{path}: list"}.union(*(keys(item, f"{path}[]") for item in data))
    kinds = {str: "text", bool: "boolean", int: "number", float: "number"}
    return set() if data is None or path.endswith("assumptions[]") else {f"{path}: {kinds[type(data)]}"}


def attributes(value, path=""):
    """Each path into a result by attributes, following the keys of its JSON."""
    if isinstance(value, list | tuple):
        return set().union(*(attributes(item, f"{path}[]") for item in value))
    if not hasattr(value, "to_dict"):
        return set()
    found = {f"{path}.{name}" for name in dir(value) if not name.startswith("_")}
    for key in value.to_dict():
        name = f"{key}_" if keyword.iskeyword(key) else key
        assert value[key] is getattr(value, name) or value[key] == getattr(value, name)
        found |= attributes(getattr(value, name), f"{path}.{name}")
    return found


def saved_network(extension):
    """The network that the release saved in this format, with the files that it wrote beside it."""
    file = HERE / "networks" / f"saved.{extension}"
    beside = {}
    if extension in ("csv", "tsv"):
        beside = {
            part: file.with_suffix(f".{part}.{extension}") for part in ("nodes", "demands", "candidates")
        }
        beside["settings"] = file.with_suffix(".settings.yaml")
    return synth.load(file, **beside)


def designs(result):
    """What a search found, as JSON data."""
    whole = result.to_dict()
    changes = ("added", "removed", "upgraded", "management", "cost")
    return {
        part: [
            {**{key: design[key] for key in changes}, "score": design["scores"][whole["objective"]]}
            for design in whole[part] or ()
        ]
        for part in ("designs", "curve")
    }
