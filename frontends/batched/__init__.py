"""Front-ends as torch modules: batched, differentiable, and on their input's device."""
