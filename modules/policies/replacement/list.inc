// A line for each policy in this folder.
POLICY(lx_lru_replacement)
POLICY(lx_plru_replacement)
POLICY(lx_random_replacement)
