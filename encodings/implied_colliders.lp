% Redundant: the ancestry that unshielded triples rule out. Leaving this file out changes no answer.
%
% Let a dataset fail to separate V from X and from Y, while S separates X from Y. Then X - V - Y is
% an unshielded triple in the MAG of that dataset, and S blocks it. If V is outside S, it must be a
% collider with no descendant in S: so V is an ancestor of none of X, Y and S.
%
% Input:  the findings.
% Output: unshielded(F, G, H, X, V, Y, S) and outside(F, G, H, V, W), which rest on the findings F, G
%         and H; never_causes(X, Y), from hard findings alone, which keeps the ground program small.

inseparable_from(F, D, X, Y) :- inseparable(F, D, X, Y).
inseparable_from(F, D, Y, X) :- inseparable(F, D, X, Y).

unshielded(F, G, H, X, V, Y, S) :-
    inseparable_from(G, D, X, V), inseparable_from(H, D, V, Y), separated(F, _, X, Y, S), covers(D, S).

outside(F, G, H, V, (X; Y)) :- unshielded(F, G, H, X, V, Y, S), not member(S, V).
outside(F, G, H, V, W) :- unshielded(F, G, H, _, V, _, S), not member(S, V), member(S, W).

never_causes(V, W) :- outside(F, G, H, V, W), not soft(F), not soft(G), not soft(H).

% A directed path is open given the empty set.
never_causes(X, Y) :- separated(F, _, X, Y, S), not member(S, _), not soft(F).
never_causes(Y, X) :- separated(F, _, X, Y, S), not member(S, _), not soft(F).
