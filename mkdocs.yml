site_name: wavetac
use_directory_urls: false
hooks: [scripts/manual_site.py]
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [scripts/manual_api.py]
            show_root_heading: true
            show_root_full_path: false
            show_if_no_docstring: true
            show_source: false
            show_bases: false
            separate_signature: true
            members_order: source
            filters: ["!^_"]
            docstring_section_style: list
            docstring_options: { warn_missing_types: false }
markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 2 }
validation:
  omitted_files: warn
  anchors: warn
nav:
  - Start:
      - wavetac: index.md
      - tutorial.md
      - examples/README.md
  - How to:
      - experiments.md
      - causes.md
      - reproducing.md
      - outside-brokers.md
      - own-strategy.md
      - own-tariffs.md
      - debugging.md
      - tuning.md
      - gymnasium.md
      - real-environments.md
      - forecasting.md
  - Reference:
      - commands.md
      - api.md
      - python.md
      - brokers.md
      - worlds.md
      - market-rules.md
      - results.md
      - reading-files.md
      - RELEASE-NOTES.md
  - Explanation:
      - power-tac.md
      - statistics.md
      - learned-bidder.md
      - simulator.md
      - methods.md
      - ablations.md
      - speed.md
      - models.md
      - quantiles.md
      - forecast-accuracy.md
      - swarm.md
  - Inside:
      - architecture.md
      - bridge.md
      - server.md
      - CONTRIBUTING.md
