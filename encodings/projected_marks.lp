% The marks of the projected edges.
%
% Input:  directed(D, X, Y); confounded(D, X, Y) with X < Y.
% Output: bidirected(D, X, Y), symmetric; arrow(D, X, Y) for an edge with an arrowhead at Y.

bidirected(D, X, Y) :- confounded(D, X, Y).
bidirected(D, Y, X) :- confounded(D, X, Y).

arrow(D, X, Y) :- directed(D, X, Y).
arrow(D, X, Y) :- bidirected(D, X, Y).
