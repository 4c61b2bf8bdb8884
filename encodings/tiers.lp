% Tiers: the time order of the variables.
%
% Input:  tier(V, Rank); a lower rank is earlier, and a node may have none.
% Output: never_causes(X, Y).
#defined tier/2.

% Nothing influences its own past, not even through a node without a tier.
never_causes(X, Y) :- tier(X, Late), tier(Y, Early), Early < Late.
