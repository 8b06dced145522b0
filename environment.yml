# conda env create --file environment.yml
# A test keeps this in step with pyproject.toml.
name: cellfree
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - array-api-compat>=1.12
  - clarabel>=0.11
  - cvxpy>=1.9
  - fonttools>=4.55
  - h5py>=3.12.1
  - matplotlib>=3.10
  - netcdf4>=1.7.2
  - numpy>=2.2
  - openpyxl>=3.1
  - psutil>=5.9
  - pygments>=2.18
  - pyyaml>=6.0
  - scipy>=1.15
  - seaborn>=0.13.2
  - snakemake-minimal>=9.20
  - tqdm>=4.66
  - xarray>=2025.8
  - pip
  - pip:
      - --editable .
