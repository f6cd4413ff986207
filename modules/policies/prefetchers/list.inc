// A line for each policy in this folder.
POLICY(lx_no_prefetcher)
POLICY(lx_stride_prefetcher)
