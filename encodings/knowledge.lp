% What the user knows besides the tiers. None of it is ever given up.
%
% Input:  known(Kind, X, Y); the graph and its ancestry.
% Output: none; this file only removes graphs.
#defined known/3.

:- known(causes, X, Y), not ancestor(X, Y).
:- known(not_causes, X, Y), ancestor(X, Y).
:- known(adjacent, X, Y), not adjacent(X, Y).
:- known(not_adjacent, X, Y), adjacent(X, Y).
:- known(required_directed, X, Y), not directed(X, Y).
:- known(required_bidirected, X, Y), not bidirected(X, Y).
:- known(forbidden_directed, X, Y), directed(X, Y).
:- known(forbidden_bidirected, X, Y), bidirected(X, Y).
:- known(exogenous, X, X), arrow(_, X).

% An inducing path can point into a variable with no hidden cause only as an edge from one of its
% parents. So such diagrams have just the MAGs with no <-> at that variable.
:- known(unconfounded, X, X), bidirected(X, _).
