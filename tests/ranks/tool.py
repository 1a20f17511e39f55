"""Runs the tool on several ranks. Usage: tool.py PATH_OF_SEICHE LAUNCHER..., where the ranks follow the launcher."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

SEICHE, *LAUNCHER = sys.argv[1:]


def seiche(ranks: int, *words: object, status: int = 0) -> subprocess.CompletedProcess[str]:
    command = [*LAUNCHER, str(ranks), SEICHE] if ranks > 1 else [SEICHE]
    done = subprocess.run([*command, *map(str, words)], check=False, capture_output=True, text=True, timeout=300)
    assert done.returncode == status, done.stderr
    return done


def frames_of(out: Path) -> list[np.ndarray]:
    """The particles' positions in each frame, in the order of their ids."""
    frames = []
    for entry in ElementTree.parse(out / "particles.pvd").iter("DataSet"):
        reader = vtkXMLGenericDataObjectReader()
        reader.SetFileName(str(out / entry.attrib["file"]))
        reader.Update()
        grid = reader.GetOutput()
        order = np.argsort(vtk_to_numpy(grid.GetPointData().GetArray("id")))
        frames.append(vtk_to_numpy(grid.GetPoints().GetData())[order])
    return frames


def check_alike(one: Path, other: Path) -> None:
    gauges = [np.loadtxt(out / "gauges.csv", delimiter=",", skiprows=1) for out in (one, other)]
    assert np.all(np.abs(gauges[0] - gauges[1]) <= 1e-6 * np.abs(gauges[0]).max(axis=0))
    assert len(frames_of(one)) == 5
    assert np.allclose(frames_of(one), frames_of(other), rtol=0, atol=1e-8)


def check_run(folder: Path, series: str, *flags: object) -> None:
    whole, shared = folder / "whole", folder / "shared"
    seiche(1, "run", *flags, "--frames", 4, "--out", whole)
    printed = seiche(3, "run", *flags, "--frames", 4, "--out", shared).stdout
    assert printed.count("report.html") == 1
    assert json.loads((shared / "summary.json").read_text())["ranks"] == 3
    assert "on each of 3 ranks" in (shared / "report.html").read_text(encoding="utf-8")
    check_alike(whole, shared)
    pressures = [np.sort(meshio.read(out / f"{series}_00004.vtu").point_data["pressure"]) for out in (whole, shared)]
    assert pressures[0].max() > 10 and np.allclose(*pressures, rtol=1e-4, atol=0.01)


def check_restarts(folder: Path) -> None:
    """A run goes from two ranks to one, and then to three."""
    flags = ["run", "dam_break", "--scheme", "vp-affine", "--cell", 0.08, "--set", "jitter=0.2", "--until", 0.4]
    flags += ["--frames", 4, "--checkpoint-every", 1, "--restart-if-present"]
    seiche(1, *flags, "--out", folder / "whole")
    for ranks in (2, 1):
        seiche(ranks, *flags, "--out", folder / "shared", "--wall-limit", 1e-6, status=75)
    seiche(3, *flags, "--out", folder / "shared")
    check_alike(folder / "whole", folder / "shared")


def check_errors() -> None:
    for flags, words in ((["--set", "cfl=9"], "cfl is 9"), (["--out", "/dev/null/out"], "cannot write")):
        assert seiche(2, "run", "dam_break", "--cell", 0.1, *flags, status=1).stderr.count(words) == 1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        explicit = ["--scheme", "vp-affine", "--set", "jitter=0.2"]
        check_run(root / "3d", "surface", "dam_break_3d", *explicit, "--cell", 0.1, "--until", 0.02)
        check_run(root / "tank", "walls", "sloshing", *explicit, "--until", 0.02)
        check_run(root / "gate", "structure", "elastic_gate", *explicit, "--cell", 0.004, "--until", 0.003)
        check_restarts(root / "restarts")
        seiche(2, "compare", "riemann", "--schemes", "wcmpm,cell", "--cell", 0.01, "--out", root / "compared")
        assert len((root / "compared" / "measures.csv").read_text().splitlines()) == 3
    check_errors()
