% Findings about the graph itself: the causes that a trial shows, and the edges that a diagram draws.
%
% Input:  claimed(F, Kind, X, Y); dropped(F); the graph and its ancestry.
% Output: none; this file only removes graphs.
#defined claimed/4.

met(F) :- claimed(F, causes, X, Y), ancestor(X, Y).
met(F) :- claimed(F, not_causes, X, Y), not ancestor(X, Y).
met(F) :- claimed(F, required_directed, X, Y), directed(X, Y).
met(F) :- claimed(F, required_bidirected, X, Y), bidirected(X, Y).
met(F) :- claimed(F, not_adjacent, X, Y), not adjacent(X, Y).

% A finding is dropped exactly when it fails.
:- claimed(F, _, _, _), not met(F), not dropped(F).
:- claimed(F, _, _, _), met(F), dropped(F).
