% The cost of a graph is the weight of the findings that it gives up.
%
% Input:  dropped(F), weight(F, W); cost_bound(B), the proved least cost plus the slack.
% Output: none; this file only removes graphs.
#defined cost_bound/1.

:- cost_bound(B), #sum { W, F : dropped(F), weight(F, W) } > B.
