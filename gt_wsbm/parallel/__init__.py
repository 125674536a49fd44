"""Independent tasks, on threads or on an executor."""
