% Guess a mixed graph: at most one edge for each pair.
%
% Input:  node(V); unjoinable(X, Y) and never_causes(X, Y), from what is known before any search.
% Output: directed(X, Y) for X --> Y; bidirected(X, Y), adjacent(X, Y), both symmetric;
%         arrow(X, Y) for an edge between X and Y with an arrowhead at Y.
#defined unjoinable/2.
#defined never_causes/2.

{ directed(X, Y) : not never_causes(X, Y);
  directed(Y, X) : not never_causes(Y, X);
  bidirected(X, Y) } 1 :-
    node(X), node(Y), X < Y, not unjoinable(X, Y), not unjoinable(Y, X).

bidirected(Y, X) :- bidirected(X, Y), X < Y.

arrow(X, Y) :- directed(X, Y).
arrow(X, Y) :- bidirected(X, Y).

adjacent(X, Y) :- arrow(X, Y).
adjacent(X, Y) :- arrow(Y, X).
