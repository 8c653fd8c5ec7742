"""Free control inputs: control-invariant sets, controllable sets, and the safe inputs."""
