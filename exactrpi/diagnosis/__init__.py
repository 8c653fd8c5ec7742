"""Why M is empty, or why the iteration does not end."""
