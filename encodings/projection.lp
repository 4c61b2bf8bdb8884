% The graph as one dataset sees it: its latent projection.
%
% The projection has the same m-separations and ancestry among the dataset's variables as the whole
% graph. It is far sparser, so findings are checked on it. A pair may have two edges in it.
%
% Input:  behind/3, facing/3; separable(D, X, Y).
% Output: directed(D, X, Y) for X --> Y; confounded(D, X, Y), with X < Y, for X <-> Y.

directed(D, Y, X) :- X = first..last, behind(D, X, V), directed(Y, V), observed(D, Y), X != Y,
    not separable(D, X, Y).
confounded(D, X, Y) :- X = first..last, facing(D, X, V), behind(D, Y, V), X < Y,
    not separable(D, X, Y).

% A pair that the dataset is sure to separate has no edge in its projection.
:- X = first..last, behind(D, X, V), directed(Y, V), separable(D, X, Y).
:- X = first..last, facing(D, X, V), behind(D, Y, V), X < Y, separable(D, X, Y).
