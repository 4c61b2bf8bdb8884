% Inducing paths. A dataset cannot separate X and Y exactly when its projection joins them by an
% edge, or by a path whose inner nodes are all colliders and ancestors of X or Y.
%
% Input:  inseparable/4; the projections; ancestor/2, dropped/1.
% Output: none; this file only removes graphs.

upstream(F, V) :- X = first..last, inseparable(F, D, X, Y), ancestor(V, X), observed(D, V), V != Y.
upstream(F, V) :- X = first..last, inseparable(F, D, X, Y), ancestor(V, Y), observed(D, V), V != X.

% Such a path has come from X to an arrowhead at V.
collides(F, V) :- X = first..last, inseparable(F, D, X, _), arrow(D, X, V), upstream(F, V).
collides(F, W) :- X = first..last, inseparable(F, D, X, _), collides(F, V), bidirected(D, V, W),
    upstream(F, W).

induced(F) :- X = first..last, inseparable(F, D, X, Y), arrow(D, X, Y).
induced(F) :- X = first..last, inseparable(F, D, X, Y), arrow(D, Y, X).
induced(F) :- X = first..last, inseparable(F, D, X, Y), collides(F, V), arrow(D, Y, V).

% A finding is dropped exactly when it fails.
:- X = first..last, inseparable(F, _, X, _), not induced(F), not dropped(F).
:- X = first..last, inseparable(F, _, X, _), induced(F), dropped(F).
