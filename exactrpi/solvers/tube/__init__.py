"""The offline part of tube MPC: the tube, the tightened constraints and the terminal set."""
