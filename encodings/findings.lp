% The findings, and what is known from them before any search.
%
% Input:  separated(F, D, X, Y, S)   finding F: in dataset D, the set S m-separates X and Y
%         connected(F, D, X, Y, S)   it does not
%         inseparable(F, D, X, Y)    no set of D's variables does
%         observed(D, V), member(S, V), weight(F, W) for a finding that may be given up,
%         apart(X, Y) for a pair that the default scope of repair keeps non-adjacent.
% Output: soft(F), dropped(F), hidden(D, V), covers(D, S), separable(D, X, Y), unjoinable(X, Y),
%         kept_apart(X, Y).
#defined separated/5.
#defined connected/5.
#defined inseparable/4.
#defined observed/2.
#defined member/2.
#defined weight/2.
#defined apart/2.

% Guess which findings are given up. The files that check the findings hold the guess to the truth.
soft(F) :- weight(F, _).
{ dropped(F) } :- soft(F).

dataset(D) :- observed(D, _).
hidden(D, V) :- dataset(D), node(V), not observed(D, V).

% Dataset D measures all of the set S.
separator(S) :- separated(_, _, _, _, S).
covers(D, S) :- dataset(D), separator(S), observed(D, V) : member(S, V).

% A hard separation holds in every dataset that measures its variables.
separable(D, X, Y) :- separated(F, _, X, Y, S), not soft(F), covers(D, S), observed(D, X), observed(D, Y).
separable(D, Y, X) :- separable(D, X, Y).

% Nothing blocks an edge.
unjoinable(X, Y) :- separable(_, X, Y).
unjoinable(X, Y) :- apart(X, Y).

% Some soft finding that is kept separates X and Y.
kept_apart(X, Y) :- separated(F, _, X, Y, _), soft(F), not dropped(F).
kept_apart(Y, X) :- separated(F, _, X, Y, _), soft(F), not dropped(F).
