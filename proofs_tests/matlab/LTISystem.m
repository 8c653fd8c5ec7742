classdef LTISystem < handle
  % A mock of a system of MPT3.
  properties
    A; B; C = []; D = []; f = []; g = []; x; u; y; domain;
  end
  methods
    function system = LTISystem(A, B)
      system.A = A; system.B = B;
      system.x = SystemSignal(size(A, 1)); system.u = SystemSignal(size(B, 2));
      system.domain = Polyhedron(zeros(1, sum(size(B))), 1);
    end
  end
end
