function result = exactrpi(command, varargin)
%EXACTRPI Run a command of exactrpi, which computes invariant sets and proves them.
%   RESULT = EXACTRPI(COMMAND, ARGUMENT, ..., NAME, VALUE, ...)
%
%   The arguments are those of the command. A design or a set is a struct or the
%   name of a file, a certificate is a file's name or an earlier RESULT, and
%   several of a kind go in a cell array. Each option is a NAME, such as
%   'max_steps' for --max-steps, with a VALUE, which is true for a flag.
%
%   RESULT has the keys of the command's JSON reply, and these:
%     exit_status   0 for a proven yes, 1 for a proven no, 3 for not decided
%     text          what the command prints; without an output, it is shown
%     set           H and h, if exactly these doubles are proven; read its note
%     unproven_set  any other set, such as an outer bound; its note says why
%     mpc           for 'tube': the model, the gains, the sets and the cost
%
%   Example:
%     design = struct('A', [1 0.1; 0 1], 'B', [0; 0.1], 'K', [4 4], ...
%                     'feedback', 'u = -Kx', 'X', [-2 2], 'U', [-3 3]);
%     result = exactrpi('certify', design, 'output', 'cert.json');
%     assert(result.exit_status == 0 && all(result.set.H * [0.1; 0] <= result.set.h))
%
%   The environment variable EXACTRPI_PROGRAM may hold the path of the program.

  if nargin < 1
    error('exactrpi:input', 'exactrpi: give a command, as in exactrpi(''certify'', design)');
  end
  folder = tempname();
  [made, why] = mkdir(folder);
  if ~made
    error('exactrpi:program', 'exactrpi: cannot make the folder %s: %s', folder, why);
  end
  chosen = getenv('EXACTRPI_PROGRAM');
  cleaner = onCleanup(@() clean_up(folder, chosen)); %#ok<NASGU>

  given = with_files(plain([{command}, varargin]), folder, 0); %#ok<NASGU>
  save(fullfile(folder, 'call.mat'), 'given', '-v7');
  answer = answer_from(folder, chosen);

  for k = 1:numel(answer.warnings)
    warning('exactrpi:input', '%s', answer.warnings{k});
  end
  if ~isempty(answer.failure)
    error(answer.identifier, 'exactrpi: %s', answer.failure);
  end
  if nargout > 0
    result = answer.result;
  else
    fprintf('%s\n', answer.result.text);
  end
end

function answer = answer_from(folder, program)
  % The shell's line is constant. Paths go by variables, and all else by the file.
  if isempty(program)
    program = installed_program();
  end
  setenv('EXACTRPI_PROGRAM', program);
  setenv('EXACTRPI_CALL', folder);
  if ispc()
    % cmd strips the quotes from a line that starts with one.
    [~, printed] = system('type nul && "%EXACTRPI_PROGRAM%" --matlab-call 2>&1');
  else
    [~, printed] = system('sh -c ''exec "$EXACTRPI_PROGRAM" --matlab-call 2>&1''');
  end
  file = fullfile(folder, 'answer.mat');
  if ~exist(file, 'file')
    error('exactrpi:program', ['exactrpi: %s gave no answer. If that is not the program, ' ...
          'run setenv(''EXACTRPI_PROGRAM'', its full path).\n%s'], program, printed);
  end
  answer = load(file);
end

function program = installed_program()
  % The program of the Python environment that holds this file, or else that on the PATH.
  folder = fileparts(mfilename('fullpath'));
  for level = 1:5
    folder = fileparts(folder);
    if ispc()
      program = fullfile(folder, 'Scripts', 'exactrpi.exe');
    else
      program = fullfile(folder, 'bin', 'exactrpi');
    end
    if exist(program, 'file') == 2
      return
    end
  end
  program = 'exactrpi';
end

function clean_up(folder, program)
  setenv('EXACTRPI_PROGRAM', program);
  setenv('EXACTRPI_CALL', '');
  if exist('OCTAVE_VERSION', 'builtin')
    confirm_recursive_rmdir(false, 'local');
  end
  [~, ~] = rmdir(folder, 's');
end

function [value, count] = with_files(value, folder, count)
  % Each design or set gets a file of its own, and a result stands for its certificates.
  if iscell(value)
    for k = 1:numel(value)
      [value{k}, count] = with_files(value{k}, folder, count);
    end
  elseif isstruct(value) && ~isscalar(value)
    refuse(['got an array of structs. In struct(...), a cell array needs double braces, ' ...
            'as in struct(''A'', {{A1, A2}})']);
  elseif isstruct(value) && isfield(value, 'exit_status')
    value = certificates_of(value);
  elseif isstruct(value)
    count = count + 1;
    file = fullfile(folder, sprintf('struct%d.mat', count));
    save(file, 'value', '-v7');
    value = file;
  end
end

function names = certificates_of(result)
  if isfield(result, 'certificate') && ~isempty(result.certificate)
    names = result.certificate;
  elseif isfield(result, 'certificates') && ~isempty(result.certificates)
    names = result.certificates;
  else
    refuse('this result has no certificate; compute it with ''output'', FILE');
  end
end

function value = plain(value)
  % The value with text, cells and structs in place of every object.
  if iscell(value)
    value = cellfun(@plain, value, 'UniformOutput', false);
  elseif isa(value, 'string')
    value = one_or_cells(cellstr(value));
  elseif isa(value, 'ss') || isa(value, 'tf') || isa(value, 'zpk')
    value = system_struct(value);
  elseif isa(value, 'Polyhedron')
    sets = cell(1, numel(value));
    for k = 1:numel(sets)
      sets{k} = set_struct(value(k));
    end
    value = one_or_cells(sets);
  elseif isa(value, 'LTISystem')
    value = with_plant(struct(), value);
  elseif isstruct(value) && isscalar(value)
    if isfield(value, 'A') && isa(value.A, 'LTISystem')
      value = with_plant(rmfield(value, 'A'), value.A);
    end
    names = fieldnames(value);
    for k = 1:numel(names)
      value.(names{k}) = plain(value.(names{k}));
    end
  elseif ~(isnumeric(value) || islogical(value) || ischar(value) || isstruct(value))
    refuse(['cannot take a ' class(value) '; give its matrices']);
  end
end

function value = one_or_cells(value)
  if isscalar(value)
    value = value{1};
  end
end

function S = system_struct(system)
  if numel(size(system)) > 2
    refuse('cannot take an array of models; give a cell array of them');
  end
  if ~exist('OCTAVE_VERSION', 'builtin') && hasdelay(system)
    refuse('the system has a delay; use absorbDelay, or the key ''delay''');
  end
  if isa(system, 'ss')
    if ~isempty(get(system, 'e'))
      refuse('the system has a descriptor matrix E; give its explicit form');
    end
    [S.A, S.B, S.C, S.D] = ssdata(system);
    S.states = get(system, 'StateName');
    S.inputs = get(system, 'InputName');
    S.outputs = get(system, 'OutputName');
  elseif all(size(system) == 1)
    [S.num, S.den] = tfdata(system, 'v');
  else
    refuse('the transfer function has several inputs or outputs; give it as ss');
  end
  S.Ts = get(system, 'Ts');
end

function S = set_struct(P)
  if ~P.hasHRep && ~isempty(P.V) && isempty(P.R)
    S = struct('vertices', P.V);
    return
  end
  S = rows_of(P);
  if isempty(S.h)
    refuse('a Polyhedron describes no set');
  end
end

function design = with_plant(design, system)
  % The design with the matrices and the limits of an MPT3 LTISystem.
  S = struct('A', system.A);
  if ~isempty(system.B)
    S.B = system.B;
    S = with_limits(S, 'U', system.u);
  end
  if any(system.f)
    S.f = system.f;
  end
  S = with_limits(S, 'X', system.x);
  if ~isempty(system.C)
    S = with_limits(S, 'Y', system.y);
  end
  if isfield(S, 'Y')
    if any(system.g)
      refuse('the LTISystem limits an output with an offset g; subtract g from the limits');
    end
    S.C = system.C;
    if any(system.D(:))
      S.D = system.D;
    end
  end
  if ~isempty(system.domain) && ~system.domain.isFullSpace()
    S.XU = rows_of(system.domain);
  end
  names = fieldnames(S);
  for k = 1:numel(names)
    if isfield(design, names{k})
      refuse([names{k} ': the LTISystem has its own; give it only once']);
    end
    design.(names{k}) = S.(names{k});
  end
end

function S = with_limits(S, key, signal)
  if signal.hasFilter('deltaMin') || signal.hasFilter('deltaMax')
    refuse('the LTISystem limits a rate of change; remove that filter, and use the key ''dU''');
  end
  identity = full(eye(numel(signal.max)));
  H = [identity; -identity];
  h = [signal.max(:); -signal.min(:)];
  if signal.hasFilter('setConstraint')
    more = rows_of(signal.setConstraint);
    H = [H; more.H];
    h = [h; more.h];
  end
  if any(h ~= Inf)
    S.(key) = struct('H', H(h ~= Inf, :), 'h', h(h ~= Inf));
  end
end

function S = rows_of(P)
  % An equality becomes two rows, so that sets can be intersected by stacking them.
  P.computeHRep();
  S = struct('H', [P.A; P.Ae; -P.Ae], 'h', [P.b; P.be; -P.be]);
end

function refuse(message)
  error('exactrpi:input', 'exactrpi: %s', message);
end
