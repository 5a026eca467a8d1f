"""Running jobs that depend on one another."""

from collections.abc import Iterable
from pathlib import Path

from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.workers import Workers

#: Jobs in any order, each with the title under which the log counts it.
Plan = list[tuple[str, Job]]


def run_plan(plan: Plan, workers: Workers) -> None:
    """Run each job after those that make its inputs. A step that is listed twice is made once."""
    waiting = {job.step.path: (title, job) for title, job in plan}
    while waiting:
        ready: dict[str, list[Job]] = {}
        for title, job in waiting.values():
            if waiting.keys().isdisjoint(inputs_of([job])):
                ready.setdefault(title, []).append(job)
        assert ready, "steps cannot depend on one another in a circle"
        for title, jobs in ready.items():
            run_jobs(title, jobs, workers)
            for job in jobs:
                del waiting[job.step.path]


def inputs_of(jobs: Iterable[Job]) -> set[Path]:
    """The folders that these jobs read."""
    return {step.path for job in jobs for step in job.step.inputs}
