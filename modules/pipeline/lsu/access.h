// The stages of the LSU's pipe, for one load, store address (STA) or store data (STD).
#pragma once

#include "modules/pipeline/lsu/lsu.h"

void lx_access_e1(lx_lsu* lsu, lx_handle handle, bool is_replay);
void lx_access_e3(lx_lsu* lsu, lx_handle handle);
void lx_store_data_e1(lx_lsu* lsu, lx_handle handle);
// Leaves an access that has been waiting to replay until it is oldest, without another pass.
void lx_access_refuse(lx_lsu* lsu, lx_handle handle);
