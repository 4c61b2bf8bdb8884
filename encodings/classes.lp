% Markov classes. Two MAGs are equivalent exactly when they share their skeleton and their colliders
% with order (Claassen and Bucur 2022, Corollary 3).
%
% Input:  the graph.
% Output: key(A, B, C), with A < C: A *-> B <-* C is a collider with order.

% An unshielded triple has order.
key(A, B, C) :- arrow(A, B), arrow(C, B), A < C, not adjacent(A, C).

% So has the last triple A, B, C of a discriminating path whose colliders all have order. The path
% starts at a node that is not adjacent to C, and each collider on it is a parent of C.
discriminated(A, B, C) :- collider(Q, A, B), directed(A, C), adjacent(B, C), Q != C, not adjacent(Q, C).
discriminated(A, B, C) :- collider(Q, A, B), directed(A, C), adjacent(B, C), discriminated(Q, A, C).

key(A, B, C) :- discriminated(A, B, C), arrow(A, B), arrow(C, B), A < C.
key(C, B, A) :- discriminated(A, B, C), arrow(A, B), arrow(C, B), C < A.

% A triple is the same from either end.
collider(A, B, C) :- key(A, B, C).
collider(C, B, A) :- key(A, B, C).
