# conda env create -f environment.yml && conda activate tcell && tcell lab
name: tcell
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.9.18
  - ezdxf>=1.3
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - matplotlib>=3.10
  - nbconvert>=7.16.5
  - numpy>=2.0
  - pandas>=2.2.2
  - papermill>=2.6
  - psutil>=5.9.8
  - scikit-rf>=1.3
  - scipy>=1.15
  - pip
  - pip:
      - math-core>=0.9
      - ziamath>=0.12
      - .
