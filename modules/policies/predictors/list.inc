// A line for each policy in this folder.
POLICY(lx_static_predictor)
POLICY(lx_gshare_predictor)
POLICY(lx_tage_predictor)
