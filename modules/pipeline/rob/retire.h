// Retirement from the head, for everything that needs no serial step.
#pragma once

#include "modules/pipeline/rob/rob.h"

// Retires until the cycle's slots are used up, or sets thread->cause to why not.
void lx_retire(lx_rob* rob, lx_rob_thread* thread);
