% Ancestry, and the condition that makes a graph ancestral.
%
% Input:  directed/2, arrow/2, never_causes/2.
% Output: ancestor(X, Y): a directed path of one edge or more leads from X to Y.

ancestor(X, Y) :- X = first..last, directed(X, Y), not never_causes(X, Y).
ancestor(X, Y) :- X = first..last, ancestor(X, V), directed(V, Y), X != Y, not never_causes(X, Y).

% No arrowhead points at an ancestor. This rules out directed and almost directed cycles.
:- X = first..last, ancestor(X, Y), arrow(Y, X).

% No directed path arrives where it is known not to.
:- X = first..last, ancestor(X, V), directed(V, Y), never_causes(X, Y).
