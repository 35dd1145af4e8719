- id: impcheck
  name: impcheck
  description: Find dead code and failing checks in IMP and C. Builds impcheck with Rust.
  entry: impcheck check --force-exclude
  language: rust
  files: \.(imp|while|wl|lil|c|h|i)$
  # impcheck works on several files at once by itself.
  require_serial: true

- id: impcheck-installed
  name: impcheck
  description: The same, with the impcheck that is on PATH, for example from the wheel.
  entry: impcheck check --force-exclude
  language: system
  files: \.(imp|while|wl|lil|c|h|i)$
  require_serial: true
