// A quarter of a ring, of radii 1 and 2, in curved cells.
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0, 0.15}; Point(3) = {2, 0, 0, 0.3};
Point(4) = {0, 2, 0, 0.3}; Point(5) = {0, 1, 0, 0.15};
Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Physical Surface("ring") = {1}; Physical Curve("bore") = {4};
