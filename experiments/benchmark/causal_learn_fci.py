"""causal-learn's FCI on a study of one CSV file, with the study's tiers, as a command to be timed."""

import contextlib
import json
import sys
import tomllib
from pathlib import Path

import pandas as pd
from causallearn.graph.GraphNode import GraphNode
from causallearn.search.ConstraintBased.FCI import fci
from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

path = Path(sys.argv[1])
study = tomllib.loads(path.read_text())
(dataset,) = study["datasets"].values()
frame = pd.read_csv(path.parent / dataset["file"])
knowledge = BackgroundKnowledge()
for rank, tier in enumerate(study["tiers"].values()):
    for name in tier:
        knowledge.add_node_to_tier(GraphNode(name), rank)
with contextlib.redirect_stdout(sys.stderr):
    _, edges = fci(
        frame.to_numpy(),
        "fisherz",
        0.01,
        background_knowledge=knowledge,
        show_progress=False,
        node_names=list(frame),
    )
print(json.dumps({"status": "complete", "graphs": [[str(edge).split() for edge in edges]]}))
