// A ring buoy, in millimetres. `gmsh -3 buoy.geo` makes buoy.msh.
SetFactory("OpenCASCADE");
Torus(1) = {0, 0, 0, 200, 90};
Physical Volume("buoy") = {1};
Mesh.MeshSizeMin = 75;
Mesh.MeshSizeMax = 75;
