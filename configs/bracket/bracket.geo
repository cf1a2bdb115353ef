// An angle bracket with a hole, in millimetres. The mesh is made by: gmsh -3 -order 2 -bin bracket.geo
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 80, 40, 60};
Box(2) = {8, -1, 18, 80, 42, 60};
Box(3) = {18, -1, 8, 80, 42, 60};
Cylinder(4) = {18, -1, 18, 0, 42, 0, 10};
Cylinder(5) = {60, 20, -1, 0, 0, 10, 9};
BooleanDifference(6) = {Volume{1}; Delete;}{Volume{2:5}; Delete;};

Physical Volume("steel") = {6};
Physical Surface("wall") = Surface In BoundingBox{-1, -1, -1, 1, 41, 61};
Physical Surface("hole") = Surface In BoundingBox{50, 10, -1, 70, 30, 9};
Mesh.MeshSizeMax = 7;
