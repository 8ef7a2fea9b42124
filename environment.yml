# conda env create -f environment.yml
# The packages come from pyproject.toml and their versions from requirements.txt, as with make.
name: sargent89
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .[book,test]
