"""Opens the tool's frames with VTK's own reader and with meshio. Usage: readers.py PATH_OF_SEICHE"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

FIELDS = ("id", "velocity", "pressure", "mass", "volume")


def check_frame(path: Path, particles: int, volume: float) -> None:
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    mesh = meshio.read(path)
    assert grid.GetNumberOfPoints() == grid.GetNumberOfCells() == len(mesh.cells_dict["vertex"]) == particles
    assert np.array_equal(vtk_to_numpy(grid.GetPoints().GetData()), mesh.points)
    for name in FIELDS:
        assert np.array_equal(vtk_to_numpy(grid.GetPointData().GetArray(name)), mesh.point_data[name]), name
    assert mesh.point_data["velocity"].shape == (particles, 3)
    assert len(set(mesh.point_data["id"])) == particles
    assert abs(mesh.point_data["volume"].sum() / volume - 1) < 0.02
    assert abs(mesh.point_data["mass"].sum() / (1000 * volume) - 1) < 0.02


def check_case(seiche: str, case: str, until: float, volume: float) -> None:
    with tempfile.TemporaryDirectory() as name:
        out = Path(name)
        flags = ["--cell", "0.1", "--until", str(until), "--frames", "2", "--out", name]
        subprocess.run([seiche, "run", case, *flags], check=True, capture_output=True)
        particles = json.loads((out / "summary.json").read_text())["particles"]
        frames = ElementTree.parse(out / "particles.pvd").findall("Collection/DataSet")
        times = [float(frame.attrib["timestep"]) for frame in frames]
        assert len(times) == 3 and 0 == times[0] < times[1] < times[2], times
        for frame in frames:
            check_frame(out / frame.attrib["file"], particles, volume)


if __name__ == "__main__":
    check_case(sys.argv[1], "riemann", 0.004, 1)
    check_case(sys.argv[1], "dam_break", 0.2, 0.72)
    check_case(sys.argv[1], "dam_break_3d", 0.2, 0.72)
