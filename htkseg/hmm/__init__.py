"""HMM topologies, garbage models, and the search through a graph of phones."""
