// A line for each policy in this folder.
POLICY(lx_oldest_pick_order)
POLICY(lx_position_pick_order)
