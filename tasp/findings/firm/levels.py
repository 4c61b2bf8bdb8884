"""How much evidence a firm finding needs. All but the last are normal deviates, or standard errors."""

DEPENDENT = 3.3
"""From here a dependence is firm: p is 0.001."""

NULL = 2.0
"""Below this an estimate may stand for zero: p is about 0.05."""

DISSENT = 2.6
"""From here one dataset, or their disagreement, blocks a separation: p is 0.01."""

CONTRAST = 6.0
"""By this much one variable must change an association to count as its reason."""

SEEN, PLAIN = 2.3, 12.0
"""Between these a dependence is faint. At a third of its size, the plainest of them would barely be firm."""

FAINT_PER_PLAIN = 2.0
"""Where a study has more faint dependences than this for each plain one, others lie below what it can see."""
