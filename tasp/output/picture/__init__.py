"""Pictures of graphs and results.

`placement` and `routing` find a layout, which `network` draws. `consensus` and `figure` choose what is shown,
`plate` joins it with a `panel`, a `legend` and a caption into a `scene`, and `svg` or `canvas` writes that.
"""
