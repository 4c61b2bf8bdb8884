% What plain clingo prints of a compiled program's model: its edges, and the findings it gives up.
%
% Input:  directed/2, bidirected/2, dropped/1.
% Output: none.

#show.
#show directed(X, Y) : directed(X, Y).
#show bidirected(X, Y) : bidirected(X, Y), X < Y.
#show dropped(F) : dropped(F).
