"""How far one quantity of a design can change before the design is unsafe."""
