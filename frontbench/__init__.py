"""The experiment around the front-ends: noisy data, recognisers, scores and reports.

The public interface is the ``frontbench`` command and :mod:`frontbench.noise`. Other modules are
internal.
"""
