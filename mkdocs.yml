site_name: optiresp
site_description: Tune classifiers of respiratory sounds, and find out whether the tuning helped.
# Links name their files, so the pages also open straight from site/.
use_directory_urls: false
hooks: [docs/site_hooks.py]
exclude_docs: |
  *.py
  __pycache__/
watch: [README.md, CONTRIBUTING.md]

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the reader's own fonts, so that no other host is asked for any
  features: [content.code.copy, navigation.footer, navigation.sections, navigation.tabs, search.highlight]
  palette:
    primary: teal

markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search

nav:
  - Home: index.md
  - Tutorials:
      - Install: install.md
      - Get a model for your recordings: own-data.md
      - Reproduce a paper's tables: reproduce.md
      - Test your optimiser: recipes/new-optimiser.md
      - A first study: first-study.md
      - Reading a comparison: statistics.md
      - Practice data: practice-data.md
  - Recipes:
      - Data:
          - Labels in a patient sheet or in file names: recipes/published-data.md
          - One verdict a patient: recipes/clinic.md
          - Write a layout: recipes/own-layout.md
      - Searching:
          - Search the front end: recipes/front-end.md
          - Select features: recipes/feature-selection.md
          - Your Keras network: recipes/keras.md
          - Your classifier: recipes/own-model.md
          - Your features: recipes/own-features.md
          - Tune any function: recipes/own-function.md
      - Running:
          - Add a rival, or change a study: recipes/changing-a-study.md
          - Compare finished studies: recipes/compare.md
          - Run on a cluster: recipes/cluster.md
          - Turn off the short cuts: recipes/plain.md
      - Using a model:
          - Another clinic's data: recipes/another-clinic.md
          - Give a model new data: recipes/new-data.md
          - Serve a model: recipes/serving.md
      - Help:
          - Gallery: gallery.md
          - FAQ: faq.md
          - Upgrading: upgrading.md
  - Reference:
      - Studies:
          - The study file: study-file.md
          - The search space: space.md
          - Commands: commands.md
          - Long studies: clusters.md
          - Glossary: glossary.md
      - Parts:
          - Data: data.md
          - The audit: audit.md
          - Public data sets: public-data.md
          - Features: features.md
          - The papers' feature sets: paper-features.md
          - Models: models.md
          - Optimisers: optimisers.md
          - What auto does: auto.md
          - The published algorithms: algorithms.md
          - Test problems: problems.md
      - Outputs:
          - Evaluation: evaluation.md
          - The statistical tests: statistical-tests.md
          - The report: report.md
          - Asking for tables and figures: views.md
          - The clinical report: clinical-report.md
          - MLflow: mlflow.md
      - Programming:
          - Python: python.md
          - API:
              - All names: reference.md
              - api/studies.md
              - api/searching.md
              - api/estimators.md
              - api/variables.md
              - api/writing-an-optimiser.md
              - api/data.md
              - api/features-and-models.md
              - api/errors.md
          - Architecture: architecture.md
          - contributing.md
          - Licence: licence.md
  - Results:
      - Measured:
          - Autotune: autotune.md
          - Does tuning pay?: tuning.md
          - The best classifier: best.md
          - Heart murmurs, child by child: heart-sounds.md
          - What leaks add: leakage.md
          - Optimisers compared: benchmarks.md
          - Performance: performance.md
      - The papers:
          - ODEC: papers/odec.md
          - Feature ranking: papers/feature-ranking.md
          - LPCC: papers/lpcc.md
          - Wavelet bispectrum: papers/wavelet-bispectrum.md
          - Bispectral images: papers/bispectral-image.md
