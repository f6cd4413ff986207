// The contract's predictor. lx_predict() applies its rule before it asks any policy, so it needs no hook.
#include "modules/policies/predictor.h"

const lx_predictor_policy lx_static_predictor = {
    .name = "static",
    .description = "Backward exits are taken and forward ones are not; fetch waits at an indirect exit",
};
