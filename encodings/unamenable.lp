% A query: does some causal path from X to Y start with an invisible edge? Such an edge may be
% confounded, so that no set is valid for adjustment (Perkovic, Textor, Kalisch and Maathuis 2018).
%
% Input:  effect(Q, X, Y), for the query Q; known/3; the graph and its ancestry.
% Output: unamenable(Q). This file removes no graph.
#defined known/3.

first_step(Q, X, Y) :- Q = first..last, effect(Q, X, Y), directed(X, Y).
first_step(Q, X, W) :- Q = first..last, effect(Q, X, Y), directed(X, W), ancestor(W, Y).

% V is X, or a path of <-> leads from V to X through parents of W.
beside(Q, W, X) :- Q = first..last, first_step(Q, X, W).
beside(Q, W, V) :- Q = first..last, beside(Q, W, U), bidirected(U, V), directed(V, W).

% A node that points into that path would be inseparable from W, if X --> W were confounded.
visible(Q, W) :- Q = first..last, beside(Q, W, U), arrow(V, U), V != W, not adjacent(V, W).

% No confounder lies beside an edge if either end has no hidden cause.
visible(Q, W) :- Q = first..last, first_step(Q, X, W), known((exogenous; unconfounded), X, X).
visible(Q, W) :- Q = first..last, first_step(Q, _, W), known(unconfounded, W, W).

unamenable(Q) :- Q = first..last, first_step(Q, _, W), not visible(Q, W).
