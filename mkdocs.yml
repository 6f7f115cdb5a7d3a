site_name: modesplit
theme: {name: readthedocs, highlightjs: false}
use_directory_urls: false
validation: {omitted_files: warn, unrecognized_links: warn, anchors: warn}
nav:
  - index.md
  - Using it:
      - your-data.md
      - variable-names.md
      - ensembles.md
      - snakefile.md
      - report.md
      - advice.md
      - comparing.md
      - chaotic-flows.md
      - analysis.md
      - blow-ups.md
      - assimilation.md
      - plugins.md
      - platforms.md
      - cluster.md
      - large-runs.md
      - interruptions.md
      - upgrading.md
  - Reference:
      - experiments.md
      - settings.md
      - cases.md
      - results.md
      - statistics.md
      - cost.md
      - python.md
  - The models:
      - schemes.md
      - composition.md
      - stability.md
      - claims.md
      - scheduling.md
      - ocean.md
      - nonhydrostatic.md
      - qg-waves.md
      - transport.md
      - oscillators.md
  - Evidence and design:
      - verification.md
      - performance.md
      - architecture.md
      - kernels.md
      - add-a-process.md
