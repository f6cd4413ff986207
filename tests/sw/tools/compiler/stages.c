#include "stages.h"

#include "sw/tools/compiler/code/passes.h"
#include "sw/tools/compiler/code/translate.h"
#include "sw/tools/compiler/ir/adapt.h"
#include "sw/tools/compiler/register_names.h"

typedef struct {
  const char* (*stage)(lx_unit* unit, const char* first, const char* second);
  const char *first, *second;
  char* result;
} trial;

static void run_stage(lx_workspace* work, void* argument) {
  trial* job = argument;
  lx_unit unit = {.work = work, .source = "t.c"};
  job->result = strdup(job->stage(&unit, job->first, job->second));
}

static char* run(trial job) {
  lx_error error;
  return lx_with_workspace(run_stage, &job, &error) ? job.result : strdup(error.text);
}

static const char* function_stage(lx_unit* unit, const char* riscv, const char* passes) {
  lx_function_facts facts = {
      .argument_registers = 2, .result_registers = 1, .indirect_argument_registers = 2};
  lx_names_set(unit->work, &unit->functions, "g", &facts);
  cg_file file = {.unit = unit};
  lx_names_set(unit->work, &file.indirect_targets, ".LBB_table", &facts);
  cg_function function = {.file = &file, .work = unit->work, .name = "f", .facts = facts};
  cg_read(&function, lx_split_lines(unit->work, riscv));
  cg_find_frames(&function);
  cg_form_blocks(&function);
  cg_find_liveness(&function);
  if (strstr(passes, "combine")) cg_combine(&function);
  if (strstr(passes, "dead")) cg_remove_dead_code(&function);
  if (strstr(passes, "frames")) cg_widen_frames(&function);
  if (strstr(passes, "hands")) cg_assign_hands(&function);
  lx_buffer output = {0};
  cg_write(&function, &output);
  return output.items;
}

static const char* file_stage(lx_unit* unit, const char* ir, const char* riscv) {
  const char* adapted = lx_adapt_ir(unit, ir);
  return riscv ? lx_translate_riscv(unit, riscv) : adapted;
}

static const char* respell_stage(lx_unit* unit, const char* source, const char* unused) {
  (void)unused;
  return lx_respell_register_names(unit->work, source);
}

char* translate_function(const char* riscv, const char* passes) {
  return run((trial){function_stage, riscv, passes, NULL});
}
char* adapt_ir(const char* ir) { return run((trial){file_stage, ir, NULL, NULL}); }
char* translate_file(const char* ir, const char* riscv) { return run((trial){file_stage, ir, riscv, NULL}); }
char* respell(const char* source) { return run((trial){respell_stage, source, NULL, NULL}); }
