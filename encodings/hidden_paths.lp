% Paths through the nodes that a dataset lacks: the first half of its latent projection.
%
% Input:  the graph; observed(D, V), hidden(D, V).
% Output: behind(D, X, V): V is X, or V --> ... --> X with only X observed.
%         facing(D, X, V): a path without colliders, hidden between its ends, points into X and can
%                          go on from V down a directed path.

behind(D, X, X) :- X = first..last, observed(D, X).
behind(D, X, U) :- X = first..last, behind(D, X, V), directed(U, V), hidden(D, U).

facing(D, X, V) :- X = first..last, behind(D, X, V), hidden(D, V).
facing(D, X, W) :- X = first..last, behind(D, X, V), bidirected(V, W).
