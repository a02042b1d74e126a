def separated(*a): return []
