"""A wheel built from the source distribution holds every file of the three packages, and nothing else."""

import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
PACKAGES = (ROOT / "synth", ROOT / "search" / "synth_search", ROOT / "evaluators" / "synth_evaluators")
SHIPPED = (".py", ".typed", ".html", ".css", ".js", ".yaml")


def built(target, project, folder):
    command = [sys.executable, "-m", "hatchling", "build", "--target", target, "--directory", folder]
    subprocess.run(command, cwd=project, check=True, capture_output=True)
    (file,) = folder.iterdir()
    return file


def test_the_wheel_holds_the_code_the_templates_and_the_type_markers(tmp_path):
    with tarfile.open(built("sdist", ROOT, tmp_path / "sdist")) as archive:
        archive.extractall(tmp_path / "source", filter="data")
    (project,) = (tmp_path / "source").iterdir()
    with zipfile.ZipFile(built("wheel", project, tmp_path / "wheel")) as wheel:
        held = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert held == {
        file.relative_to(package.parent).as_posix()
        for package in PACKAGES
        for file in package.rglob("*")
        if file.suffix in SHIPPED
    }
    assert {"synth/report/templates/report.js", *(f"{each.name}/py.typed" for each in PACKAGES)} <= held
