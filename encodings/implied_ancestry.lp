% Redundant: ancestry that follows from the findings, stated so that the solver need not find it by
% search. Leaving this file out changes no answer.
%
% Input:  the findings; minimal(F) if no part of F's set separates its pair in any solution;
%         unshielded/7 and outside/5 from implied_colliders.lp; ancestor/2.
% Output: none; this file removes no graph.
#defined minimal/1.

% The rule of implied_colliders.lp holds for soft findings too, as long as they are kept.
:- outside(F, G, H, V, W), ancestor(V, W), not dropped(F), not dropped(G), not dropped(H).

% If the middle of an unshielded triple is in S, it is no collider: it has a tail towards X or Y.
:- unshielded(F, G, H, X, V, Y, S), member(S, V), not ancestor(V, X), not ancestor(V, Y),
    not dropped(F), not dropped(G), not dropped(H).

% If S separates X and Y, so do its members that are ancestors of X or Y. A minimal S has no others.
:- minimal(F), separated(F, _, X, Y, S), member(S, V), not ancestor(V, X), not ancestor(V, Y).

% There is no directed cycle.
:- ancestor(X, Y), ancestor(Y, X), X < Y.
