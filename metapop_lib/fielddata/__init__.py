"""Reading users' tables, and fitting their populations."""
