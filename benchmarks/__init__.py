"""Speed and scale measurements; docs/performance.md holds their results."""
