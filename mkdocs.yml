# `make site` builds the manual into site/. Pages are plain Markdown, and link only to files under docs/.
site_name: Skyalloc
site_description: Teach and study target allocation
strict: true
exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the reader's own fonts, so that nothing is fetched
  icon:
    logo: material/target
  features: [navigation.footer, navigation.top, content.code.copy, search.highlight]
  palette:
    primary: blue grey
    accent: blue
extra_css: [theme/manual.css]
extra:
  generator: false
  polyfills: [theme/iframe-worker.js]  # ours, or the offline plug-in would fetch one

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

hooks: [docs/theme/default_run.py]

plugins:
  - search
  - offline

nav:
  - Home: index.md
  - Getting started: getting-started.md
  - Guides:
      - guides/student.md
      - guides/teacher.md
      - guides/researcher.md
  - Concepts:
      - concepts/model.md
      - concepts/allocators.md
      - concepts/policies.md
      - concepts/exact.md
      - concepts/glossary.md
  - Reference:
      - reference/python.md
      - reference/api.md
      - reference/commands.md
      - reference/settings.md
      - reference/window.md
      - reference/scenarios.md
      - reference/matrices.md
      - reference/recordings.md
      - reference/studies.md
      - reference/verdicts.md
      - reference/batch-folders.md
      - reference/tuning.md
      - reference/classes.md
      - reference/environments.md
      - reference/libraries.md
      - reference/optimisation.md
  - Evidence:
      - evidence/index.md
      - evidence/policies.md
      - evidence/allocators.md
      - evidence/search.md
      - evidence/exact.md
      - evidence/libraries.md
      - evidence/optimisation.md
      - evidence/teaching.md
      - evidence/speed.md
      - Papers:
          - evidence/papers/kong-2015.md
          - evidence/papers/zhang-2014.md
          - evidence/papers/shang-2013.md
          - evidence/papers/fatemeh-2018.md
          - evidence/papers/hossain.md
  - Extending:
      - extending/threat-models.md
      - extending/policies.md
      - extending/allocators.md
      - architecture.md
  - Upgrading: upgrading.md
