"""Users' own data: Kaldi directories, Lhotse manifests, tables and folders, in and out."""
