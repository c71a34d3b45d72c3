"""Running work: tasks in, their results out, compiled and spread over threads with progress."""
