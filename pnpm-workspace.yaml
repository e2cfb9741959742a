packages:
  - packages/*
  - plugins/*
  - apps/*
  - tools/*
verifyDepsBeforeRun: install
# Tests may import any workspace package. The dependency check holds sources to what they declare.
publicHoistPattern:
  - "@sdk/*"
allowBuilds:
  esbuild: false
