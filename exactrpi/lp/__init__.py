"""Linear programs: floats propose, integers confirm, and cddlib decides the rest."""
