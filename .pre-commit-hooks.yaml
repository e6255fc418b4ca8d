- id: hedgerow-check
  name: converted schema is up to date
  description: Fails with a diff if a converted schema is stale. `args` are those of `hedgerow convert`.
  entry: hedgerow convert --check
  language: python
  pass_filenames: false
  # A module or a catalog may have any name, and a deleted output is in no list of changed files.
  always_run: true

- id: hedgerow-fmt
  name: schemas are formatted
  description: Lays out RNC, RNG, XSD and RTG files in place. With `--check` in `args`, it prints a diff instead.
  entry: hedgerow fmt --message-format short
  language: python
  files: (?i)\.(rnc|rng|xsd|rtg)$

- id: hedgerow-validate
  name: XML documents are valid
  description: Validates documents against the schema in `args`, or else against the one that each names.
  entry: hedgerow validate --message-format short
  language: python
  files: \.xml$
  # One process reads the schema once, and uses all cores.
  require_serial: true
