// What must hold between any two cycles, checked from outside the units with core.check_invariants.
#pragma once

#include "modules/pipeline/bisq/launcher.h"
#include "modules/pipeline/dispatch/dispatch.h"
#include "modules/pipeline/execute/execute.h"
#include "modules/pipeline/issue/issue.h"
#include "modules/pipeline/lsu/lsu.h"
#include "modules/pipeline/rename/rename.h"
#include "modules/pipeline/rob/rob.h"

LX_BEGIN_C

typedef struct {
  const lx_renamer* renamer;
  const lx_dispatcher* dispatcher;
  const lx_issuer* issuer;
  const lx_executor* executor;
  const lx_lsu* lsu;
  const lx_rob* rob;
  const lx_launcher* launcher;
} lx_audited_units;

typedef struct lx_auditor lx_auditor;

lx_auditor* lx_auditor_create(const lx_setup* setup, const lx_audited_units* units);
void lx_auditor_destroy(lx_auditor* auditor);
// Once every unit has run cycle `now`. Returns the rule that is broken, or NULL.
const char* lx_audit(lx_auditor* auditor, uint64_t now);

LX_END_C
