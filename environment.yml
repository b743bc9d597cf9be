# conda env create -f environment.yml && conda activate tcell && tcell lab
name: tcell
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.11
  - cycler>=0.12
  - ezdxf>=1.3
  - ipykernel>=6.29
  - ipython>=8.18
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - matplotlib>=3.10
  - nbconvert>=7.16.5
  - nbformat>=5.10.4
  - numpy>=2.0
  - pandas>=2.2.2
  - papermill>=2.6
  - pillow>=10.1
  - psutil>=5.9.8
  - pygments>=2.17
  - python-calamine>=0.11
  - scikit-rf>=1.3
  - scipy>=1.15
  - traitlets>=5.14
  - pip
  - pip:
      - math-core>=0.9
      - ziamath>=0.12
      - .
