% Markov classes. Two MAGs are equivalent exactly when they share their skeleton and their colliders
% with order (Claassen and Bucur 2022, Corollary 3).
%
% Input:  the graph.
% Output: key(A, B, C), with A < C: A *-> B <-* C is a collider with order.

% Unshielded triples have order. Each triple is listed in both directions.
has_order(A, B, C) :- adjacent(A, B), adjacent(B, C), A < C, not adjacent(A, C).
has_order(C, B, A) :- has_order(A, B, C).

% So has the last triple of a discriminating path ... Q *-> A <-* B *-* C, with A --> C.
discriminates(A, B, C) :- collider(Q, A, B), has_order(Q, A, C), directed(A, C), B != C.
has_order(A, B, C) :- discriminates(A, B, C), adjacent(B, C).

key(A, B, C) :- has_order(A, B, C), arrow(A, B), arrow(C, B), A < C.
collider(A, B, C) :- key(A, B, C).
collider(C, B, A) :- key(A, B, C).
