"""Damaged files are read or refused with a remedy, and whatever is read can be trusted and written."""

import io
import json
import math
import random
import re
import tempfile
import zipfile
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings

import synth
from tests.networks import EXAMPLES, seeds
from tests.synth.formats import samples

SPLINTERS = [
    *"[]{}()<>\"',;:|#&*!%=-.\\\t\n\r\0 ",
    *("", "", "0", "-1", "1e999", "nan", "∞", "null", "9" * 400, "1,234", "10G", "5%", "[]", "{}", "\ud800"),
    *(
        "from",
        "to",
        "id",
        "nodes",
        "links",
        "reverse",
        "risks",
        "paths",
        "capacity",
        "\n\n",
        "&a ",
        "*a",
        "<<: ",
    ),
]
ODD_VALUES = [None, True, 0, -1, 1e308, "", "x", "10G", [], [[]], [None], ["x"], {}, {"id": None}, {"x": []}]


@cache
def originals():
    files = {
        "a.txt": samples.SNDLIB,
        "a.xml": samples.SNDLIB_XML,
        "a.gml": samples.GML,
        "z.graphml": samples.GRAPHML,
    }
    for name in (
        "managed.yaml",
        "managed-matrices.csv",
        "norway.json",
        "tables/links.csv",
        "tables/nodes.csv",
    ):
        files[Path(name).name] = (EXAMPLES / name).read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.json").write_text(json.dumps(samples.random_file(5)))
        for name in ("rich.geojson", "rich.graphml", "rich.tsv", "rich.yaml"):
            synth.save(synth.load(Path(folder, "in.json")), Path(folder, name))
            files[name] = Path(folder, name).read_text(encoding="utf-8")
    return files


def damaged(text, rng):
    pieces = re.findall(r"\w+|\W", text) if rng.random() < 0.8 else text.splitlines(keepends=True)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at = rng.randrange(len(pieces))
        others = [rng.choice(SPLINTERS), pieces[at] + rng.choice(SPLINTERS), rng.choice(pieces), ""]
        pieces[at] = rng.choice(others)
    kept = "".join(pieces[: rng.randrange(len(pieces))] if rng.random() < 0.05 else pieces)
    return kept.encode("utf-8", "surrogatepass")


def check(name, content, beside=None):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, name)
        file.write_bytes(content)
        try:
            network = synth.load(EXAMPLES / "norway.json", **{beside: file}) if beside else synth.load(file)
        except synth.InputError as error:
            assert error.file  # noqa: PT017
            assert error.remedy  # noqa: PT017
            return
        for link in network.links + network.candidates:
            assert link.source != link.target
            assert 0 <= link.availability <= 1
            assert 0 <= min(network.weights(link)) <= max(network.weights(link)) < math.inf
        assert all(0 < demand.rate < math.inf for demand in network.demands)
        synth.save(network, Path(folder, "out.yaml"))
        assert synth.load(Path(folder, "out.yaml")).links == network.links


@pytest.mark.parametrize("name", originals())
@settings(max_examples=settings().max_examples // 2)
@given(seed=seeds)
def test_damaged_text(name, seed):
    check(name, damaged(originals()[name], random.Random(seed)))


@given(seeds)
def test_damaged_files_beside_a_network(seed):
    rng = random.Random(seed)
    name = rng.choice(list(originals()))
    check(name, damaged(originals()[name], rng), rng.choice(["nodes", "demands", "candidates", "settings"]))


@given(seeds)
def test_any_value_in_any_place(seed):
    def places(value):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            if isinstance(value[key], dict | list):
                yield from places(value[key])

    rng = random.Random(seed)
    data = rng.choice([samples.random_file(seed), json.loads(originals()["rich.geojson"])])
    holder, key = rng.choice(list(places(data)))
    holder[key] = rng.choice(ODD_VALUES)
    check("odd.json", json.dumps(data).encode())


@given(seeds)
def test_damaged_workbooks(seed):
    rng, content = random.Random(seed), io.BytesIO()
    with zipfile.ZipFile(EXAMPLES / "norway.xlsx") as whole, zipfile.ZipFile(content, "w") as broken:
        victim = rng.choice(
            [name for name in whole.namelist() if name.startswith("xl/") and "theme" not in name]
        )
        for name in whole.namelist():
            broken.writestr(
                name, damaged(whole.read(name).decode(), rng) if name == victim else whole.read(name)
            )
    check("a.xlsx", content.getvalue())
