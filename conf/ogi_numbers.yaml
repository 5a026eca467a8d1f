# Lathoud et al., section 5.4. Lynx is not among the public NOISEX-92 files.
format_version: 1
include: ../frontbench/experiment/tuning.yaml
title: OGI Numbers in NOISEX-92 noise
sampling_rate: 8000
conditions:
  - noises: [factory1, leopard]
    snrs: [0, 6, 12]
frontends:
  [lathoud/baseline.yaml, lathoud/cj-rasta-plp.yaml, lathoud/pac.yaml,
   paper/postfilt, lathoud/paper_postfilt-block.yaml, paper/powerfilt,
   lathoud/paper_powerfilt-block.yaml, paper/psil, lathoud/paper_psil-block.yaml,
   lathoud/postfilt.yaml, lathoud/powerfilt.yaml, lathoud/psil.yaml, lathoud/psil-block.yaml]
baseline: baseline
backends: [gmm]
alignment: {tree: {pdfs: 250}}
gmm: {gaussians: 3000}
tables: [tables/lathoud2.yaml]
stand_ins: [lynx=leopard]
