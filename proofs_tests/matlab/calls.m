% Calls of exactrpi.m for test_octave.py, which checks the files and the variable `seen`.
seen.name = ['-it''s "a" $(touch x) `touch y`; 100% %PATH% ' native2unicode(uint8([195 169]), 'UTF-8') '.json'];
design = struct('A', {{0, 1; '-k', -0.2}}, 'B', {{0; 'k/10'}}, 'K', [0.1 + 0.2, 4], ...
                'feedback', 'u = -Kx', 'parameters', struct('k', 1/3), 'name', seen.name, ...
                'states', {{'gap', 'speed'}}, 'X', {{'gap <= 2 + speed'; '-3 <= gap <= 3'}});
result = exactrpi('certify', design, 'output', seen.name, 'max_steps', 50, 'exact_only', false);
seen.certified = result;
seen.checked = exactrpi('check', result, 'problem', design, 'require', 'safe');

system = LTISystem(1, 1);
system.x.max = 4;
system.x.setConstraint = Polyhedron(-1, 3);
system.u.min = -2;
cart = struct('A', system, 'K', 0.5, 'feedback', 'u = -Kx', 'W', Polyhedron([-0.25; 0.25]));
seen.tube = exactrpi('tube', cart, 'weights', {2, 1/3});

slow = struct('A', cat(3, [0.9 0.5; 0 0.9], [0.9 0.4; 0 0.9]), 'X', [-1 1]);
seen.undecided = exactrpi('certify', slow, 'max_steps', 1);

seen.bad = refusal_of('certify', struct('A', 0.5, 'X', [-1 1], 'w', '%s'));
seen.braces = refusal_of('certify', struct('A', {0.5, 0.6}));
system.u.deltaMax = 1;
seen.rate = refusal_of('certify', cart);

if ~isempty(pkg('list', 'control'))
  pkg('load', 'control');
  loop = struct('A', ss(-1, 1, 1, 0, 'StateName', {'level'}), 'sample_time', 0.5, 'X', [-1 1], ...
                'controller', struct('system', tf([0.5 0], [1 -0.25], 0.5), 'input', 'error'));
  seen.sampled = exactrpi('analyze', loop);
  seen.discrete = exactrpi('analyze', struct('A', ss(1, 1, 1, 0, -1), 'K', ss(0.5), ...
                                             'feedback', 'u = -Kx', 'X', [-1 1]));
end

setenv('EXACTRPI_PROGRAM', fullfile(pwd(), 'absent'));
seen.absent = refusal_of('check', 'cert.json');
save('seen.mat', 'seen', '-v7');
