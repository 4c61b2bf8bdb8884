% A query: does adjusting for a set bias the effect of X on Y, even if no edge hides a confounder?
% These are the other two conditions of Perkovic, Textor, Kalisch and Maathuis (2018).
%
% Input:  effect(Q, X, Y) and adjusted(Q, V), for the query Q; the graph and its ancestry.
% Output: biased(Q). This file removes no graph.
#defined adjusted/2.

% X --> W starts a causal path to Y.
causal(Q, Y) :- Q = first..last, effect(Q, X, Y), directed(X, Y).
causal(Q, W) :- Q = first..last, effect(Q, X, Y), directed(X, W), ancestor(W, Y).

% Nothing on a causal path, or caused by something on it, may be adjusted for.
biased(Q) :- Q = first..last, causal(Q, W), adjusted(Q, W).
biased(Q) :- Q = first..last, causal(Q, W), ancestor(W, V), adjusted(Q, V).

% A walk leaves X by any other edge, and never returns. It enters V at an arrowhead, or at a tail.
at_head(Q, V) :- Q = first..last, effect(Q, X, _), arrow(X, V), not causal(Q, V).
at_tail(Q, V) :- Q = first..last, effect(Q, X, _), directed(V, X).

% Its colliders, and none of its other nodes, are adjusted for.
leaves_by_tail(Q, V) :- Q = first..last, at_head(Q, V), not adjusted(Q, V).
leaves_by_tail(Q, V) :- Q = first..last, at_tail(Q, V), not adjusted(Q, V).
leaves_by_head(Q, V) :- Q = first..last, at_head(Q, V), adjusted(Q, V).
leaves_by_head(Q, V) :- Q = first..last, at_tail(Q, V), not adjusted(Q, V).

at_head(Q, W) :- Q = first..last, effect(Q, X, _), leaves_by_tail(Q, V), directed(V, W), W != X.
at_head(Q, W) :- Q = first..last, effect(Q, X, _), leaves_by_head(Q, V), bidirected(V, W), W != X.
at_tail(Q, W) :- Q = first..last, effect(Q, X, _), leaves_by_head(Q, V), directed(W, V), W != X.

biased(Q) :- Q = first..last, effect(Q, _, Y), leaves_by_tail(Q, Y).
