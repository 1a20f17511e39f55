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


def check_wall_maps(seiche: str, case: str, flags: list[str], cells: str, floor_pressure: float) -> None:
    with tempfile.TemporaryDirectory() as name:
        out = Path(name)
        subprocess.run([seiche, "run", case, *flags, "--frames", "1", "--out", name], check=True, capture_output=True)
        last = out / ElementTree.parse(out / "walls.pvd").findall("Collection/DataSet")[-1].attrib["file"]
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(last))
        reader.Update()
        mesh = meshio.read(last)
        pressure = mesh.point_data["pressure"]
        assert reader.GetOutput().GetNumberOfCells() == len(mesh.cells_dict[cells]) > 0
        assert np.array_equal(vtk_to_numpy(reader.GetOutput().GetPointData().GetArray("pressure")), pressure)
        assert np.all(mesh.point_data["max_pressure"] >= pressure)
        assert abs(pressure.max() / floor_pressure - 1) < 0.05, pressure.max()
        assert pressure[np.argmax(mesh.points[:, 2 if cells == "quad" else 1])] == 0


def check_structure(seiche: str, case: str, until: float, cells: str, count: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        out = Path(name)
        flags = ["--until", str(until), "--frames", "1", "--out", name]
        subprocess.run([seiche, "run", case, *flags], check=True, capture_output=True)
        first, last = (out / frame.attrib["file"] for frame in ElementTree.parse(out / "structure.pvd").iter("DataSet"))
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(last))
        reader.Update()
        mesh = meshio.read(last)
        assert reader.GetOutput().GetNumberOfCells() == len(mesh.cells_dict[cells]) >= count
        assert np.allclose(mesh.points - mesh.point_data["displacement"], meshio.read(first).points)
        assert mesh.point_data["displacement"].max() > 0 or mesh.point_data["velocity"].min() < 0
        assert mesh.point_data["pressure"].max() > 100
        assert (np.abs(mesh.cell_data["stress"][0]).max() > 0) == (cells == "quad")


def check_entry(seiche: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        out = Path(name)
        flags = ["--cell", "0.25", "--until", "0.004", "--frames", "1", "--out", name]
        subprocess.run([seiche, "run", "airbags", *flags], check=True, capture_output=True)
        assert set(meshio.read(out / "structure_00001.vtu").cells_dict) == {"hexahedron", "quad", "line"}
        surface = meshio.read(out / "surface_00000.vtu")
        corners = surface.points[surface.cells_dict["triangle"]]
        assert abs(np.linalg.det(corners).sum() / 6 / (6 * 6 * 5) - 1) < 0.03
        assert abs(surface.point_data["pressure"].max() / (9800 * 5) - 1) < 0.05
        assert (out / "report.html").read_text(encoding="utf-8").count('class="animation"') == 2


if __name__ == "__main__":
    check_case(sys.argv[1], "riemann", 0.004, 1)
    check_case(sys.argv[1], "dam_break", 0.2, 0.72)
    check_case(sys.argv[1], "dam_break_3d", 0.2, 0.72)
    check_wall_maps(sys.argv[1], "hydrostatic", ["--set", "angle=30", "--until", "3"], "line", 32000)
    check_wall_maps(sys.argv[1], "sloshing", ["--set", "roll=0.01", "--until", "0.2"], "line", 9800 * 0.26)
    check_wall_maps(sys.argv[1], "kleefsman", ["--cell", "0.1", "--until", "0.01", "--set", "water_height=0.3"], "quad", 2940)
    check_structure(sys.argv[1], "elastic_gate", 0.01, "quad", 141)
    check_structure(sys.argv[1], "floating_box", 0.05, "line", 4)
    check_entry(sys.argv[1])
