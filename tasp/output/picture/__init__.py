"""Pictures of graphs and results.

`placement` and `routing` find a layout, `network`, `panel`, `legend` and `figure` turn it into a
`scene`, and `svg` or `canvas` writes the scene out.
"""
