// A 2 x 1 (x 0.5) block of irregular cells, in two regions with a slanting, tagged face between them.
DefineConstant[quads = 0, solid = 0, incomplete = 0];
Point(1) = {0, 0, 0, 0.8}; Point(2) = {1.2, 0, 0, 0.8}; Point(3) = {2, 0, 0, 0.8};
Point(4) = {2, 1, 0, 0.8}; Point(5) = {0.8, 1, 0, 0.8}; Point(6) = {0, 1, 0, 0.8};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2}; // clockwise, so its cells are of the other orientation
If (quads > 0)
  Transfinite Curve{1:7} = 3;
  Transfinite Surface{1:quads};
  Recombine Surface{1:quads};
EndIf
Mesh.SecondOrderIncomplete = incomplete;
If (!solid)
  Physical Surface("left", 11) = {1}; Physical Surface("right", 12) = {2};
  Physical Curve("joint", 13) = {7}; Physical Curve("end", 14) = {3};
Else
  If (quads > 0)
    a[] = Extrude{0, 0, 0.5}{Surface{1}; Layers{2}; Recombine;};
    b[] = Extrude{0, 0, 0.5}{Surface{2}; Layers{2}; Recombine;};
  Else
    a[] = Extrude{0, 0, 0.5}{Surface{1};};
    b[] = Extrude{0, 0, 0.5}{Surface{2};};
  EndIf
  Physical Volume("left", 11) = {a[1]}; Physical Volume("right", 12) = {b[1]};
  Physical Surface("joint", 13) = {a[3]}; Physical Surface("end", 14) = {b[4]};
EndIf
