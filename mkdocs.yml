site_name: optiresp
site_description: Tune classifiers of respiratory sounds, and find out whether the tuning helped.
# Links name their files, so the pages also open straight from site/.
use_directory_urls: false
hooks: [docs/site_hooks.py]
exclude_docs: |
  *.py
  __pycache__/
watch: [README.md, CONTRIBUTING.md, optiresp]

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the reader's own fonts, so that no other host is asked for any
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    primary: teal

markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            merge_init_into_class: true
            members_order: source
            separate_signature: true
            filters: ["!^_"]
            docstring_section_style: list
            # Several arguments may share a line, and tests/test_public.py checks that none lacks one.
            docstring_options: {warnings: false}

nav:
  - Home: index.md
  - first-study.md
  - glossary.md
  - Studies:
      - study-file.md
      - data.md
      - features.md
      - models.md
      - optimisers.md
      - evaluation.md
      - The report: report.md
      - mlflow.md
      - clusters.md
  - Recipes:
      - recipes/front-end.md
      - recipes/changing-a-study.md
      - recipes/keras.md
      - recipes/plain.md
  - Results:
      - autotune.md
      - tuning.md
      - best.md
      - benchmarks.md
      - performance.md
  - Papers:
      - papers/odec.md
      - papers/feature-ranking.md
      - papers/lpcc.md
      - papers/wavelet-bispectrum.md
      - papers/bispectral-image.md
  - Programming:
      - python.md
      - reference.md
      - upgrading.md
      - architecture.md
      - contributing.md
      - Licence: licence.md
