"""The data and the objective on which the networks of robust-v2 and robust-stream learn."""
