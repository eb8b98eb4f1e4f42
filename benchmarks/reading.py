"""Reading: time and memory against the number of links, in each format, and beside networkx's readers."""

import json
import random
import tempfile
import time
from pathlib import Path

import networkx
import numpy as np
import pyogrio
import shapely

import synth
from synth_evaluators.model import Link, Network, Node
from synth_evaluators.model.availability import Given

from .measure import duration, in_new_process, print_table

SIZES = (1_000, 10_000, 100_000)
FORMATS = {
    "yaml": "YAML",
    "json": "JSON",
    "csv": "CSV",
    "xlsx": "xlsx",
    "graphml": "GraphML",
    "gml": "GML",
    "geojson": "GeoJSON",
    "txt": "SNDlib",
    "xml": "SNDlib XML",
}
LINES = (1_000, 10_000)
PEERS = {"graphml": networkx.read_graphml, "gml": networkx.read_gml}


def run() -> None:
    columns = ["Format", *(f"{size:,} links" for size in SIZES), "Time, last step", "Memory, last step"]
    with tempfile.TemporaryDirectory() as folder:
        networks = {size: _network(size) for size in (10, *SIZES)}
        rows = (_row(extension, networks, Path(folder)) for extension in FORMATS)
        print_table(
            "Reading a network: CPU time, and memory above start-up", [*columns, "networkx / ours"], rows
        )
    run_maps()


def run_maps() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            "Joining bare lines of 100 points: CPU time",
            ["Format", *(f"{size:,} lines" for size in LINES), "Last step"],
            (_map_row(extension, Path(folder)) for extension in ("geojson", "gpkg")),
        )


def _map_row(extension: str, folder: Path) -> list[str]:
    files = {size: _drawn(size, folder / f"{size}.{extension}") for size in (10, *LINES)}
    seconds = [in_new_process(_read, files[10], files[size], 2 * size)[0] for size in LINES]
    name = {"geojson": "GeoJSON", "gpkg": "GeoPackage"}[extension]
    return [name, *map(duration, seconds), f"{seconds[-1] / seconds[-2]:.1f}×"]


def _drawn(count: int, file: Path) -> Path:
    """Winding streets of a grid, with a site halfway along each. Their ends miss each other by metres."""
    rng, side = np.random.default_rng(count), int((count / 2) ** 0.5) + 1
    along, lines = np.linspace(0, 1, 100)[:, None], []
    for index in range(count):
        corner, step = np.array(divmod(index // 2, side)), np.eye(2)[index % 2]
        course = corner + along * step + 0.1 * np.sin(3 * np.pi * along) * step[::-1]
        lines.append((10, 45) + course / 20 + rng.normal(0, 5e-5, (100, 2)))
    layers = {
        "sites": shapely.points([line[50] + 2e-4 for line in lines]),
        "routes": shapely.linestrings(lines),
    }
    if file.suffix == ".gpkg":
        for name, shapes in layers.items():
            kind = shapes[0].geom_type
            pyogrio.raw.write(
                file, shapely.to_wkb(shapes), [], [], layer=name, crs="EPSG:4326", geometry_type=kind
            )
    else:
        features = [
            {"type": "Feature", "geometry": each.__geo_interface__}
            for shapes in layers.values()
            for each in shapes
        ]
        file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return file


def _row(extension: str, networks: dict[int, Network], folder: Path) -> list[str]:
    files = {size: _written(network, folder / f"{size}.{extension}") for size, network in networks.items()}
    _, start_up = in_new_process(_read, files[10], files[10], 10)
    runs = [in_new_process(_read, files[10], files[size], size) for size in SIZES]
    seconds, megabytes = [run[0] for run in runs], [run[1] - start_up for run in runs]
    peer = ""
    if extension in PEERS:
        theirs, _ = in_new_process(_read_with_peer, files[SIZES[-1]], SIZES[-1])
        peer = f"{theirs / seconds[-1]:.1f}×"
    cells = [f"{duration(time)}, {size:.0f} MB" for time, size in zip(seconds, megabytes, strict=True)]
    steps = [f"{series[-1] / series[-2]:.1f}×" for series in (seconds, megabytes)]
    return [FORMATS[extension], *cells, *steps, peer]


def _network(links: int) -> Network:
    """A ring with random chords, and two links for each node."""
    rng, count = random.Random(links), links // 2
    pairs = [(node, (node + 1) % count) for node in range(count)]
    pairs += [tuple(rng.sample(range(count), 2)) for _ in range(links - count)]
    ups = [round(rng.uniform(0.99, 0.9999), 5) for _ in pairs]
    return Network(
        tuple(Node(f"site{node}") for node in range(count)),
        tuple(Link(*pair, up, Given(up), capacity=100) for pair, up in zip(pairs, ups, strict=True)),
    )


def _written(network: Network, file: Path) -> Path:
    if file.suffix == ".gml":
        networkx.write_gml(synth.to_networkx(network), file)
    else:
        synth.save(network, file)
    return file


def _read(warm_up: Path, file: Path, links: int) -> float:
    synth.load(warm_up)
    start = time.process_time()
    _require_links(len(synth.load(file).links), links)
    return time.process_time() - start


def _read_with_peer(file: Path, links: int) -> float:
    start = time.process_time()
    _require_links(PEERS[file.suffix[1:]](file).number_of_edges(), links)
    return time.process_time() - start


def _require_links(found: int, written: int) -> None:
    if found != written:
        raise AssertionError(f"{written} links were written, and {found} read")
