"""The two exact engines against each other, and tFCI or tIOD against them."""
