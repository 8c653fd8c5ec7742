% Writes the .mat files in this folder: octave --no-gui write_samples.m
% The stored ones come from GNU Octave 7.3.0. The matrices are not symmetric, and the stack is
% a cube, so that reading along a wrong axis gives other values.
A1 = [0.5 0.1; -0.2 0.4];
A2 = [0.3 0; 0.25 -0.6];
name = 'two vertices';
X = struct('lower', [-1; -Inf], 'upper', [1 2]);
W = struct('center', [0; 0], 'generators', [0.01 0 0.02; 0 0.03 0], 'p', Inf);

A = cat(3, A1, A2);
save('-v7', 'stack.mat', 'A', 'X', 'W', 'name');
A = {sparse(A1), single(A2)};
save('-v6', 'cells.mat', 'A', 'X', 'W', 'name');
problem = struct('A', {{A1; A2}}, 'X', X, 'W', W, 'name', name);
save('-v7', 'struct.mat', 'problem');

A = [1 0.1; 0 1];
B = [0.005; 0.1];
K = int8([2 3]);
feedback = 'u = -Kx';
U = struct('A', [1; -1], 'b', [2 2]);
states = ['pos'; 'vel'];
units = {'µm', 'm/s'};
input_units = 'N';
save('-v7', 'open_loop.mat', 'A', 'B', 'K', 'feedback', 'U', 'X', 'states', 'units', 'input_units');
save('-v6', 'open_loop_v6.mat', 'states', 'units', 'A', 'B', 'K', 'feedback', 'U', 'X', 'input_units');

P = struct('A', sparse([1 0; -1 0.5]), 'b', [1; 0.1], 'Ae', [1 1], 'be', 0.3);
save('-v7', 'set.mat', 'P');
V = [0 0; 1 0.1; -0.5 2];
save('-v6', 'vertices.mat', 'V');
save('-text', 'vertices_text.mat', 'V');

% Files that must be refused.
save('-v4', 'refused_v4.mat', 'V');
V = V * 1i;
save('-v7', 'refused_complex.mat', 'V');
V = sparse(1e9, 2);
save('-v7', 'refused_huge.mat', 'V');
