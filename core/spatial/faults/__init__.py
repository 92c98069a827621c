"""Faults in plan: their traces, the network that those form, and the steps that their throws put in a surface."""
