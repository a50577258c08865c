# The same environment for conda users: conda env create --file environment.yml
name: pandalus
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --requirement requirements.lock
      - --editable .[lab,dev]
