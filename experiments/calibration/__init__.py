"""How well `tasp estimate` is calibrated: `python -m experiments.calibration`. See docs/estimate.md."""
