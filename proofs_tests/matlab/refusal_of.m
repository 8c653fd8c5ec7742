function text = refusal_of(varargin)
  % The identifier and the message of the error that this call raises.
  try
    exactrpi(varargin{:});
    text = 'no error';
  catch failure
    text = [failure.identifier ' ' failure.message];
  end
end
