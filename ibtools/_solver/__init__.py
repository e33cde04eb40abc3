"""The solver of the bottleneck. Read it in this order.

mixture      the bottleneck as weights and decoders, and its loss
sparse       an encoder that is nearly all zeros
solver       `solve`: polish, look for a missing symbol, and repeat
polish       Newton's method for the symbols that there are
newton       one step of it
stability    how near each symbol is to splitting
search       the hunt for the decoder that is most lacking, which gives the gap
starts       where it starts from
growth       how a symbol splits, and how a new one joins
solution     what is returned
curve        many values of β
transitions  where a symbol appears or dies, or the optimum leaps
rate         the optimum at a given I(Z;X)
clusters     the best partition of the rows into k clusters
proofs       `certify` and `certify_onset`, which turn a search into a proof
cells        the branch and bound behind them
taylor       a sharper bound on a cell, for many rows
"""
