# The demo's settings ship in the package, since `frontbench demo` needs them too.
include: ../frontbench/data/preparers/demo.yaml
