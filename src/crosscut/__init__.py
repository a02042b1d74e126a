"""Provably optimal QUBO, Ising and Max-Cut on planar and nearly planar graphs."""
