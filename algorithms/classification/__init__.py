"""Classes learnt from labelled pixels."""
