"""Writing features and audio in the forms that other toolkits read."""

from frontbench.data.writers.export import write_htk, write_lhotse, write_npy
from frontbench.data.writers.kaldi import write_kaldi

WRITERS = {"kaldi": write_kaldi, "lhotse": write_lhotse, "htk": write_htk, "npy": write_npy}
