"""What runs any experiment: steps, jobs, workers, stages, logs and seeds."""
