site_name: fastswarm
site_dir: build/site
strict: true
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy, toc.integrate]
markdown_extensions: [tables, pymdownx.highlight, pymdownx.superfences]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_options: { warn_unknown_params: false }
            docstring_section_style: list
            filters: ["!^_", "^__call__$"]
            show_root_heading: true
            show_source: false
            merge_init_into_class: true
            separate_signature: true
nav:
  - Start here: index.md
  - tutorial.md
  - Your problem: [minimize.md, variables.md, constraints.md, simulations.md, pareto.md]
  - Running it: [native.md, parallel.md, checkpoints.md, cpp.md]
  - Changing the import: [from-pyswarms.md, from-pyswarm.md, from-scipy.md]
  - Methods and evidence:
      [choosing.md, methods.md, functions.md, studies.md, reproduction.md, quality.md, benchmarks.md]
  - Reference: [api.md, formats.md, architecture.md]
