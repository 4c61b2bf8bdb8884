% Redundant: the edges that maximality demands. Leaving this file out changes no answer, but in a dense
% graph the solver would have to try the inducing paths one by one.
%
% Two nodes that are not adjacent have no inducing path made of colliders alone. So if a dataset cannot
% separate them, their path has a hidden node; and every node on it is an ancestor of one of its ends.
%
% Input:  inseparable/4, hidden/2, dropped/1; the graph and its ancestry.
% Output: none; this file removes no MAG.

hidden_cause(D, X) :- hidden(D, V), ancestor(V, X), observed(D, X).

:- inseparable(F, D, X, Y), not dropped(F), not adjacent(X, Y),
    not hidden_cause(D, X), not hidden_cause(D, Y).
