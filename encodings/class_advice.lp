% Advice on the order of the search for classes. Leaving this file out changes no answer.
%
% Input:  the graph and its ancestry; key/3.
% Output: none; this file removes no graph.

% Decide what tells classes apart first, so that going on to the next class undoes little.
#heuristic adjacent(X, Y). [3, level]
#heuristic key(A, B, C). [2, level]

% Then any member of the class will do, and ancestry fixes many marks at once.
#heuristic ancestor(X, Y). [1, true]
