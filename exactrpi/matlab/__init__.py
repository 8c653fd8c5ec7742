"""The function file exactrpi.m, for MATLAB and Octave. docs/guides/matlab.md describes it."""

import os

FOLDER = os.path.dirname(os.path.abspath(__file__))
"""The folder to give to `addpath`."""
