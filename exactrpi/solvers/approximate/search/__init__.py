"""The float search for a safe set and for rows that hold on M. It proposes, and proves nothing."""
