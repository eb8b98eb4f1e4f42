"""Write the fixtures. Run it on commit 76c8663 alone: what a later commit writes pins nothing."""

import contextlib
import json
import tempfile
import typing
from pathlib import Path
from unittest.mock import patch

import synth
from synth.cli.app import app
from tests.release import surface
from tests.release.surface import HERE


def write(name, data):
    (HERE / name).write_text(json.dumps(data, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def record_surface():
    functions = {name: getattr(synth, name) for name in synth.__all__ if name != "Network"}
    options = {}
    for name, function in functions.items():
        unpacked = getattr(function, "__annotations__", {}).get("options")
        if unpacked is not None:
            known = typing.get_args(unpacked)[0].__annotations__
            options[name] = [key for key in known if name != "protect" or key not in NOT_FOR_PROTECT]
    results = {name: surface.call(name) for name in surface.CALLS}
    write(
        "surface.json",
        {
            "names": synth.__all__,
            "flags": surface.flags(app),
            "parameters": {name: surface.parameters(function) for name, function in functions.items()},
            "options": options,
            "keys": {name: sorted(surface.keys(result.to_dict())) for name, result in results.items()},
            "attributes": {name: sorted(surface.attributes(result)) for name, result in results.items()},
        },
    )


def record_networks():
    readings = {}
    for extension in surface.FORMATS:
        synth.save(synth.load(surface.EVERY_FIELD), HERE / "networks" / f"saved.{extension}")
        network = surface.saved_network(extension)
        synth.save(network, "read.json")
        readings[extension] = {"scores": synth.evaluate(network).to_dict()["scores"]}
        if extension in ("txt", "xml"):  # the others hold all that saved.json does
            readings[extension]["network"] = json.loads(Path("read.json").read_text(encoding="utf-8"))
    write("networks/readings.json", readings)


def record_checkpoints():
    answers = {}
    for name, (network, options) in surface.SEARCHES.items():
        saves = []
        with (
            patch("synth_search.checkpoint.Checkpoint._save_if_due", lambda self: self.save()),
            patch("synth_search.tree.SLICE_SECONDS", 0),
            patch("synth.api.checkpoint_file.CheckpointFile.write", side_effect=saves.append),
        ):
            result = synth.optimize(network, **options, workers=1, checkpoint="unwritten.json")
        in_proof = [text for text in saves if '"Subtree"' in text]
        text = in_proof[len(in_proof) // 2] if name in ("links", "stations") else saves[-1]
        (HERE / "checkpoints" / f"{name}.json").write_text(text)
        answers[name] = {"optimal": result.optimal, **surface.designs(result)}
    write("checkpoints/answers.json", answers)
    # Its answer is wrong, since the release priced these candidates at 1, so only the file is kept.
    (priced := HERE / "checkpoints/priced.json").unlink(missing_ok=True)
    synth.optimize(HERE / "priced.yaml", budget=60, checkpoint=priced)


if __name__ == "__main__":
    from synth.options import NOT_FOR_PROTECT

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        record_surface()
        record_networks()
        record_checkpoints()
