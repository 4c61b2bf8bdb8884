% m-separation. S connects X and Y if some walk between them has all its colliders in S and none
% of its other nodes. Findings with the same dataset, start and set share their walks.
%
% Input:  separated/5, connected/5, member/2; dropped/1; the projections.
% Output: none; this file only removes graphs.

walk(D, X, S, Y) :- X = first..last, separated(_, D, X, Y, S).
walk(D, X, S, Y) :- X = first..last, connected(_, D, X, Y, S).
walk(D, X, S) :- X = first..last, walk(D, X, S, _).

% The walk has come to V, and may go on by an edge with a tail, or an arrowhead, at V.
by_tail(D, X, S, X) :- X = first..last, walk(D, X, S).
by_head(D, X, S, X) :- X = first..last, walk(D, X, S).

% The walk enters W at an arrowhead.
into(D, X, S, W) :- X = first..last, by_tail(D, X, S, V), directed(D, V, W), W != X.
into(D, X, S, W) :- X = first..last, by_head(D, X, S, V), bidirected(D, V, W), W != X.

% After an arrowhead, a node in S must be a collider, and any other must not.
by_head(D, X, S, V) :- X = first..last, into(D, X, S, V), member(S, V).
by_tail(D, X, S, V) :- X = first..last, into(D, X, S, V), not member(S, V).

% A node entered at a tail is no collider, however the walk goes on.
by_head(D, X, S, W) :- X = first..last, by_head(D, X, S, V), directed(D, W, V), not member(S, W), W != X.
by_tail(D, X, S, V) :- X = first..last, by_head(D, X, S, V), not member(S, V).

% A finding is dropped exactly when it fails. Y is not in S, so any arrival at Y gives `by_tail`.
:- X = first..last, separated(F, D, X, Y, S), by_tail(D, X, S, Y), not dropped(F).
:- X = first..last, separated(F, D, X, Y, S), not by_tail(D, X, S, Y), dropped(F).
:- X = first..last, connected(F, D, X, Y, S), not by_tail(D, X, S, Y), not dropped(F).
:- X = first..last, connected(F, D, X, Y, S), by_tail(D, X, S, Y), dropped(F).
