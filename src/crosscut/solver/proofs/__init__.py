"""Proofs in the few rules that `crosscut.checker` knows."""
