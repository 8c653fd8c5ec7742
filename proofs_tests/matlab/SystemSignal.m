classdef SystemSignal < handle
  % A mock of a signal of MPT3.
  properties
    min; max; setConstraint = []; deltaMax = [];
  end
  methods
    function signal = SystemSignal(n)
      signal.min = -Inf(n, 1); signal.max = Inf(n, 1);
    end
    function has = hasFilter(signal, name)
      has = ~strcmp(name, 'deltaMin') && ~isempty(signal.(name));
    end
  end
end
