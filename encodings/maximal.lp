% Maximality: no inducing path joins two nodes that are not adjacent.
%
% In an ancestral graph such a path is X <-> V1 <-> ... <-> Vk <-> Y, each Vi an ancestor of X or Y.
% V1 has an arrowhead from X, so it is not an ancestor of X but of Y; likewise Vk is one of X.
%
% Input:  the graph and its ancestry; kept_apart/2; due(Round, X, Y), the pairs to check. One with a hard
%         separation needs no check, since nothing blocks an inducing path.
% Output: none; this file only removes graphs.
#defined due/3.

% Each end has a spouse among the ancestors of the other, and no finding that is kept separates them.
half_tied(X, Y) :- due(first..last, X, Y), bidirected(X, V), ancestor(V, Y).
tied(X, Y) :- due(first..last, X, Y), half_tied(X, Y), bidirected(Y, V), ancestor(V, X),
    not adjacent(X, Y), not kept_apart(X, Y).

may_link(X, Y, V) :- due(first..last, X, Y), tied(X, Y), ancestor(V, X), V != Y.
may_link(X, Y, V) :- due(first..last, X, Y), tied(X, Y), ancestor(V, Y), V != X.

linked(X, Y, V) :- due(first..last, X, Y), tied(X, Y), bidirected(X, V), ancestor(V, Y).
linked(X, Y, W) :- due(first..last, X, Y), linked(X, Y, V), bidirected(V, W), may_link(X, Y, W).

:- due(first..last, X, Y), linked(X, Y, V), bidirected(V, Y).
