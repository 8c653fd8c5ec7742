classdef Polyhedron < handle
  % A mock with the few properties of MPT3's class that exactrpi.m reads.
  properties
    A = []; b = []; Ae = []; be = []; V = []; R = [];
    hasHRep = false;
  end
  methods
    function P = Polyhedron(A, b)
      if nargin == 1
        P.V = A;
      else
        P.A = A; P.b = b; P.hasHRep = true;
      end
    end
    function computeHRep(P)
      assert(P.hasHRep);
    end
    function full = isFullSpace(P)
      full = ~any(P.A(:));
    end
  end
end
